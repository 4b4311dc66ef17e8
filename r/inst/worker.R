# Runs a user's function for one batch of 'isard fit --simulator'. It does not load the package, so as to start quickly.

fail <- function(...) {
  cat(..., "\n", sep = "", file = stderr())
  quit(save = "no", status = 1)
}

load_simulator <- function(path) {
  if (!file.exists(path)) fail("Cannot read ", path, ". Under MPI, TMPDIR must be shared by all machines.")
  job <- readRDS(path)
  .libPaths(job$libraries)
  suppressPackageStartupMessages({
    lapply(job$namespaces, loadNamespace)
    lapply(job$packages, library, character.only = TRUE, warn.conflicts = FALSE)
  })
  objects <- unserialize(job$objects)
  list2env(objects$globals, globalenv())
  options(objects$options)
  if (any(startsWith(as.character(names(objects$globals)), ".__"))) methods::cacheMetaData(globalenv())
  objects$simulator
}

# R would match a parameter to any argument that starts with its name.
check_arguments <- function(parameters, arguments) {
  unknown <- setdiff(parameters, arguments)
  if ("..." %in% arguments) {
    open <- setdiff(arguments[seq_len(match("...", arguments) - 1)], parameters)
    unknown <- Filter(function(name) any(startsWith(open, name)), unknown)
  }
  if (length(unknown) == 0) return()
  fail("The simulator has no argument '", unknown[1], "'. Write it as function(", toString(parameters), ").")
}

as_numbers <- function(result) {
  values <- unlist(result)
  if (!is.numeric(values) && !is.logical(values)) stop("it must return numbers, not ", class(values)[1])
  if (is.list(result) && any(rapply(result, is.factor))) stop("it must return numbers, not a factor")
  values
}

is_failure <- function(result) is.atomic(result) && length(result) == 1 && is.null(names(result)) && is.na(result)

as_statistics <- function(result, expected) {
  values <- as_numbers(result)
  found <- names(values)
  if (!is.null(expected) && identical(found, expected)) return(values)
  if (is.null(found) || !all(nzchar(found))) stop("each statistic needs a name, as in c(cases = 3)")
  if (anyDuplicated(found)) stop("it returned '", found[anyDuplicated(found)], "' twice")
  if (is.null(expected)) return(values)
  if (!setequal(found, expected)) stop("it returned ", toString(found), ", but before that ", toString(expected))
  values[expected]
}

run_batch <- function(simulator, batch, warnings_path) {
  arguments <- names(formals(args(simulator)))
  parameters <- setdiff(names(batch), "seed")
  given <- batch[c(parameters, intersect("seed", arguments))]
  check_arguments(names(given), arguments)
  results <- vector("list", length(batch$seed))
  expected <- NULL
  this_run <- function() paste(names(batch), "=", sprintf("%.17g", vapply(batch, `[`, 0, row)), collapse = ", ")
  has_warned <- FALSE
  # The program shows only the first lines of standard error, and only as a note.
  record <- function(warning) {
    if (has_warned || getOption("warn") < 0) return()
    has_warned <<- TRUE
    text <- paste0("The simulator warned at ", this_run(), ": ", gsub("\n", " ", conditionMessage(warning)), "\n")
    try(cat(text, file = warnings_path, append = TRUE), silent = TRUE)
  }
  explain <- function(error) {
    call <- conditionCall(error)
    is_users <- !is.null(call) && !deparse(call[[1]])[1] %in% c("simulator", "as_numbers", "as_statistics")
    fail("The simulator failed at ", this_run(), ":\n", if (is_users) c("in ", deparse(call)[1], ": "),
         conditionMessage(error))
  }
  tryCatch(error = explain, withCallingHandlers(warning = record, for (row in seq_along(results)) {
    set.seed(batch$seed[row])
    result <- do.call("simulator", lapply(given, `[`, row))
    if (is_failure(result)) next
    results[[row]] <- as_statistics(result, expected)
    expected <- names(results[[row]])
  }))
  results
}

read_batch <- function() {
  input <- file("stdin", "r")
  on.exit(close(input))
  header <- scan(input, "", sep = ",", quote = "\"", nlines = 1, na.strings = character(), quiet = TRUE)
  structure(scan(input, rep(list(0), length(header)), sep = ",", quiet = TRUE), names = header)
}

write_batch <- function(results) {
  rows <- rep("NA", length(results))
  succeeded <- lengths(results) > 0
  if (!any(succeeded)) return(writeLines(c("NA", rows)))
  header <- names(results[succeeded][[1]])
  if (l10n_info()[["Latin-1"]] || any(Encoding(header) == "latin1")) header <- enc2utf8(header)
  cells <- matrix(sprintf("%.17g", as.double(unlist(results, use.names = FALSE))), nrow = length(header))
  rows[succeeded] <- do.call(paste, c(asplit(cells, 1), sep = ","))
  writeLines(c(paste0("\"", gsub("\"", "\"\"", header), "\"", collapse = ","), rows), useBytes = TRUE)
}

options(warn = 1)
# Standard output is for the statistics alone.
sink(stderr())
job_path <- commandArgs(trailingOnly = TRUE)[2]
simulator <- load_simulator(job_path)
results <- run_batch(simulator, read_batch(), paste0(job_path, ".warnings"))
while (sink.number() > 0) sink()
write_batch(results)

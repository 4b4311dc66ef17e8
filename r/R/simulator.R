# A user's simulator as the text of --simulator. inst/worker.R runs a function.

quote_words <- function(words) paste0("'", gsub("'", "'\\''", words, fixed = TRUE), "'", collapse = " ")

# `job` is the file in which a function is saved for the workers.
simulator_command <- function(simulator, job) {
  if (is.null(simulator) || is_string(simulator)) return(simulator)
  if (is.character(simulator) && length(simulator) > 1 && !anyNA(simulator)) return(quote_words(as_utf8(simulator)))
  if (!is.function(simulator)) refuse("`simulator` must be a function, a command, or the words of a command.")
  needs <- function_needs(simulator)
  # Serialised twice, since reading the objects may load packages, for which the worker first needs the libraries.
  objects <- serialize(list(simulator = simulator, globals = needs$globals, options = needs$options), NULL,
                       xdr = FALSE)
  loads <- list(libraries = .libPaths(), packages = needs$packages, namespaces = needs$namespaces)
  saveRDS(c(loads, list(objects = objects)), job, compress = FALSE)
  worker <- system.file("worker.R", package = "isard", mustWork = TRUE)
  # In an environment of its own, so that the user's globals and the worker's functions cannot hide each other.
  start <- "source(commandArgs(TRUE)[1], local = new.env(parent = baseenv()))"
  rscript <- file.path(R.home("bin"), "Rscript")
  quote_words(c(rscript, "--vanilla", "--default-packages=stats,utils", "-e", start, worker, job))
}

# The workers add the first warning of each batch to this file.
warnings_path <- function(job) paste0(job, ".warnings")

simulator_warnings <- function(job) {
  if (!file.exists(warnings_path(job))) return(character())
  lines <- readLines(warnings_path(job), warn = FALSE)
  utils::head(lines[!duplicated(sub("^[^:]*:", "", lines, useBytes = TRUE))], 3)
}

oldest_program <- "0.2.0"

# The programs whose version has been checked.
checked_programs <- new.env()

refuse_program <- function(...) {
  hint <- paste(
    "To install it, run scripts/setup build, scripts/build and sudo cmake --install build in isard's source folder",
    "(see docs/install.md there). Or name a built program with Sys.setenv(ISARD = \"/path/to/isard\")."
  )
  stop(errorCondition(paste0(..., "\n", hint), class = c("isard_program_error", "isard_error"), hint = hint))
}

find_program <- function() {
  named <- path.expand(Sys.getenv("ISARD"))
  name <- if (nzchar(named)) named else "isard"
  folders <- strsplit(Sys.getenv("PATH"), ":", fixed = TRUE)[[1]]
  paths <- if (grepl("/", name, fixed = TRUE)) name else file.path(folders, name)
  paths <- paths[file.access(paths, 1) == 0 & !dir.exists(paths)]
  if (length(paths) > 0) return(normalizePath(paths[1]))
  if (nzchar(named)) refuse_program("ISARD is set to '", named, "', which is not a program.")
  refuse_program("The program isard is not on the PATH.")
}

check_version <- function(path) {
  answer <- keeping_seed(processx::run(path, "--version", error_on_status = FALSE, timeout = 60))
  version <- regmatches(answer$stdout, regexec("^isard ([0-9]+[.][0-9]+[.][0-9]+)", answer$stdout))[[1]][2]
  if (is.na(version)) {
    refuse_program(trimws(paste0("'", path, " --version' did not give a version of isard. ", answer$stderr)))
  }
  if (numeric_version(version) < oldest_program) {
    refuse_program(path, " is isard ", version, ", but this package needs ", oldest_program, " or later.")
  }
  version
}

program <- function() {
  path <- find_program()
  if (is.null(checked_programs[[path]])) checked_programs[[path]] <- check_version(path)
  path
}

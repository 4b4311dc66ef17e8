# Every test has a time limit, and a folder of its own as the current one.
test_in_folder <- function(description, code) {
  folder <- tempfile()
  dir.create(folder)
  before <- setwd(folder)
  on.exit(setwd(before))
  setTimeLimit(elapsed = time_limit, transient = FALSE)
  on.exit(setTimeLimit(), add = TRUE)
  eval(bquote(test_that(.(description), .(call("{", substitute(code))))), parent.frame())
}

time_limit <- 60 * as.numeric(Sys.getenv("ISARD_SLOWDOWN", "1"))

silently <- function(code) suppressMessages(suppressWarnings(code, classes = "isard_warning"))

with_variables <- function(variables, code) {
  before <- Sys.getenv(names(variables), NA, names = TRUE)
  on.exit(for (name in names(before)) {
    if (is.na(before[name])) Sys.unsetenv(name) else do.call(Sys.setenv, as.list(before[name]))
  })
  do.call(Sys.setenv, as.list(variables))
  code
}

with_options <- function(options, code) {
  before <- options(options)
  on.exit(options(before))
  code
}

with_globals <- function(globals, code) {
  list2env(globals, globalenv())
  on.exit(rm(list = names(globals), envir = globalenv()))
  code
}

global <- function(code) eval(substitute(code), globalenv())

# A stand-in for the program, which runs the given lines of shell.
with_program <- function(lines, code, version = "0.2.0") {
  path <- tempfile()
  writeLines(c("#!/bin/sh", sprintf("[ \"$1\" = --version ] && echo 'isard %s (test)' && exit", version), lines), path)
  Sys.chmod(path, "755")
  with_variables(c(ISARD = path), code)
}

wait_until <- function(is_done) while (!is_done()) Sys.sleep(0.05)

# Each of 40 animals is ill at time 1 with probability p. With 10 ill, the posterior is beta(11, 31).
coin_model <- c(
  "start 2020-01-01", "states S, I", "param p = 0.5", "init S = 100", "init I = 0",
  "flow falling_ill: S -> I at 0", "observe share = p"
)

coin_study <- function(...) {
  survey <- data.frame(date = as.Date("2020-01-02"), tested = 40, positive = 10)
  study(
    coin_model, priors = list(p = "uniform(0, 1)"), data = list(file = survey, observe = "share", synthetic = TRUE),
    fit = list(simulations = 4000, thresholds = 5), ...
  )
}

coin_mean <- 11 / 42
coin_sd <- sqrt(11 * 31 / (42^2 * 43))

coin_fit <- local({
  made <- NULL
  function() {
    if (is.null(made)) made <<- silently(fit(coin_study(), output = tempfile(fileext = ".h5")))
    made
  }
})

sir_study <- function(...) {
  model <- "
    states S, I, R
    infected I
    param beta = 0.6
    param gamma = 0.2
    init S = 95
    init I = 5
    flow infection: S -> I at beta * I / N
    flow recovery: I -> R at gamma
    flow waning: R -> S at 0.1
    observe ill = I / N"
  study(model, ...)
}

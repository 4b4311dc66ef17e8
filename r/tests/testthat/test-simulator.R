# Runs the worker as the program does.
run_worker <- function(simulator, input = c("seed,a", "5,0.30000000000000004", "6,2")) {
  writeLines(input, "input.csv")
  processx::run("sh", c("-c", simulator_command(simulator, "job.rds")), stdin = "input.csv", error_on_status = FALSE)
}

worker_rows <- function(...) {
  answer <- run_worker(...)
  if (answer$status != 0) stop(answer$stderr)
  read.csv(text = answer$stdout, check.names = FALSE)
}

test_in_folder("the worker seeds each run, and keeps printing out of its rows", {
  rows <- worker_rows(global(function(a, seed) {
    print("noise")
    if (a > 1) list("x, \"y\"" = NA, s = seed, u = runif(2)) else list(u = runif(2), s = seed, "x, \"y\"" = a)
  }))
  set.seed(6)
  expect_equal(c(rows$u1[2], rows$u2[2]), runif(2))
  expect_identical(rows[["x, \"y\""]], c(0.1 + 0.2, NA))
  expect_equal(rows$s, 5:6)
})

test_in_folder("the worker gets the globals, methods and packages that the function needs", {
  library(tools)
  on.exit(detach("package:tools"))
  globals <- global(list(
    size = 10, rate = 3, lazy = 7, unused = 1, steps = list(function(x) x * size), mean.herd = function(x, ...) 99,
    make = function(n) {
      function(a) {
        if (a > 100) rate <- 0
        c(step = steps[[1]](a), rate = rate, n = n, mean = mean(structure(1, class = "herd")),
          ending = nchar(file_ext("a.csv")), has_unused = exists(tolower("UNUSED")))
      }
    }
  ))
  rows <- with_globals(globals, worker_rows(global(make(lazy))))
  expect_equal(unlist(rows[2, ]), c(step = 20, rate = 3, n = 7, mean = 99, ending = 3, has_unused = 0))
})

test_in_folder("the worker gets the session's reference classes", {
  on.exit(methods::removeClass("Herd", globalenv()))
  global(methods::setRefClass("Herd", fields = "size", methods = list(grown = function() size * growth)))
  rows <- with_globals(list(growth = 3), worker_rows(global(function(a) c(size = new("Herd", size = a)$grown()))))
  expect_equal(rows$size[2], 6)
})

test_in_folder("the worker explains a wrong function", {
  expect_match(run_worker(global(function(alpha = 1) c(x = alpha)))$stderr, "no argument 'a'")
  expect_match(run_worker(global(function(a) if (a > 1) c(x = 1) else c(y = 1)))$stderr, "a = 2.*x, but before that y")
})

coin_outside <- function() {
  study(priors = list(p = "uniform(0, 1)"), statistics = c(ill = 10, synthetic = TRUE),
        fit = list(simulations = 4000, thresholds = 5))
}

test_in_folder("a function is fitted", {
  result <- silently(fit(coin_outside(), simulator = global(function(p) c(ill = rbinom(1, 40, p))), threads = 1))
  # As for the model of the same coin.
  expect_lt(abs(summary(result)$mean - coin_mean), 4 * coin_sd / sqrt(200))
  expect_lt(abs(summary(result)$sd / coin_sd - 1), 4 / sqrt(400) + 0.05)
  expect_identical(summary(silently(read_fit("study.h5")))$mean, summary(result)$mean)
})

test_in_folder("a function's error is shown with its parameters", {
  failing <- global(function(p) stop("no herd"))
  expect_error(silently(fit(coin_outside(), simulator = failing, threads = 1)), "p = 0[.].*no herd")
})

test_in_folder("a command is given as words", {
  words <- c("awk", "-F,", "# it's a comment\n{ print NR == 1 ? \"ill\" : 40 * $2 }")
  result <- silently(fit(coin_outside(), simulator = words, simulator_timeout = 60))
  # The nearest 5% are uniform within 0.025 of 0.25.
  expect_lt(abs(summary(result)$mean - 0.25), 4 * 0.05 / sqrt(12 * 200))
})

test_in_folder("a bare NA fails one run, also if it is the first of its batch or the only one", {
  simulator <- global(function(a) if (a < 1) NA else c(x = a, y = 0))
  expect_identical(run_worker(simulator)$stdout, "\"x\",\"y\"\nNA\n2,0\n")
  expect_identical(run_worker(simulator, c("seed,a", "5,0"))$stdout, "NA\nNA\n")
})

test_in_folder("the worker gets what is named in text or in quoted code, and what hides R's own objects", {
  simulator <- global(function(a) {
    c(called = do.call("grow", list(a)), quoted = eval(expression(a * size)), reached = .GlobalEnv$rate,
      parsed = eval(parse(text = "a * pi")), option = getOption("herd.size", 1),
      has_data = is.numeric(get(tolower("DF"))))
  })
  globals <- global(list(grow = function(x) x + 1, size = 10, rate = 4, pi = 3, df = 1))
  rows <- with_options(list(herd.size = 5), with_globals(globals, worker_rows(simulator)))
  expect_equal(unlist(rows[2, ]), c(called = 3, quoted = 20, reached = 4, parsed = 6, option = 5, has_data = 0))
})

test_in_folder("a parameter does not go to an argument that only starts with its name", {
  expect_match(run_worker(global(function(area = 1, ...) c(x = area)))$stderr, "no argument 'a'")
  expect_equal(worker_rows(global(function(..., area = 1) c(x = area, a = list(...)$a)))$x, c(1, 1))
})

test_in_folder("a function's warning is raised once, also in a quiet fit", {
  simulator <- global(function(p) {
    if (p > 0.9) warning("too many")
    c(ill = rbinom(1, 40, p))
  })
  raised <- capture_warnings(fit(coin_outside(), simulator = simulator, threads = 1, quiet = TRUE))
  expect_length(grep("warned at seed = [0-9]+, p = 0[.]9.*: too many", raised), 1)
})

test_in_folder("the worker gets what a memoised function needs", {
  # As memoise() wraps it.
  simulator <- global(local({
    wrapped <- function(a) c(x = a * size)
    structure(function(a) parent.env(environment())$wrapped(a), class = c("memoised", "function"))
  }))
  expect_equal(with_globals(list(size = 10), worker_rows(simulator))$x[2], 20)
})

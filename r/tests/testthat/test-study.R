test_in_folder("nested lists become TOML", {
  lines <- toml_lines(list(
    parameters = list("k[a, b]" = 0.1 + 0.2, none = NULL), title = "a \"b\" \\ \u00e9\n", start = as.Date("2020-01-01"),
    data = list(list(columns = list(age = FALSE), missing = list(-999, "x"), recode = list(r = setNames("neg", ""))))
  ))
  expect_equal(lines, c(
    "title = \"a \\\"b\\\" \\\\ \u00e9\\u000A\"", "start = 2020-01-01", "", "[parameters]",
    "\"k[a, b]\" = 0.30000000000000004", "", "[[data]]", "columns = { age = false }", "missing = [-999, \"x\"]",
    "recode = { r = { \"\" = \"neg\" } }"
  ))
})

test_in_folder("the program reads a data frame as it was", {
  survey <- data.frame(
    date = as.POSIXct(c("2020-01-02", "2020-01-03", "2020-01-04", "2020-01-05"), tz = "Pacific/Auckland"),
    site = factor(c("l'\u00e9tang, \"nord\"", "l'\u00e9tang, \"nord\"", "l'\u00e9tang, \"nord\"", "b")),
    value = c(1.234, NA, 1e-5 / 3, 7)
  )
  block <- list(file = survey, observe = "share", where = list(site = survey$site[1]), synthetic = TRUE)
  read <- silently(with_options(list(OutDec = ","), check(study(coin_model, data = block))))[[1]]
  expect_identical(read$value, c(1.234, 1e-5 / 3))
  expect_equal(read$date, as.Date(c("2020-01-02", "2020-01-04")))
})

test_in_folder("units and a model's tables are data frames or matrices", {
  model <- c(
    "strata age = young, old", "states S", "param size = 1", "init S[young] = size", "series rain = \"rain.csv\"",
    "table mix[age, age] = \"tables/mix.csv\"", "observe total = N * rain * mix[young, old]"
  )
  ages <- c("young", "old")
  built <- study(
    model, units = list(name = "herd", file = data.frame(herd = c("a", "b"), size = c(10, 20))),
    data = list(file = data.frame(herd = c("a", "b"), time = 1, value = 1), observe = "total", synthetic = TRUE),
    files = list("rain.csv" = data.frame(time = 0, value = 0.5),
                 "tables/mix.csv" = matrix(1:4, 2, dimnames = list(ages, ages)))
  )
  expect_equal(silently(simulate(built, at = 1))$total, c(10, 20) * 0.5 * 3)
})

test_in_folder("a saved study gives the same fit, and replaces nothing unasked", {
  path <- save_study(coin_study(), "saved/coin.toml")
  expect_setequal(dir("saved"), c("coin.toml", "coin.model", "coin-data-1.csv"))
  expect_identical(summary(silently(fit(path)))$mean, summary(coin_fit())$mean)
  unlink(path)
  expect_error(save_study(coin_study(), path), "coin.model exists")
  expect_false(file.exists(path))
  save_study(coin_study(title = "New"), path, force = TRUE)
  expect_equal(readLines(path)[1], "title = \"New\"")
})

test_in_folder("a study may name files, and still works from another folder", {
  save_study(coin_study(), "coin.toml")
  built <- study("coin.model", data = list(file = "coin-data-1.csv", observe = "share"))
  expect_equal(readLines(save_study(built, "again.toml"))[1], "model = \"coin.model\"")
  setwd(tempdir())
  expect_equal(silently(check(built))[[1]]$tested, 40)
})

test_in_folder("faults in a study are refused", {
  survey <- data.frame(time = 1, value = 2)
  expect_error(study(coin_model, data = survey), "`data` must be")
  expect_error(study("none.model"), "does not exist")
  expect_error(study(coin_model, parameters = list(p = NA)), "missing value")
  expect_error(study(coin_model, priors = list(p = "a", p = "b")), "'p' twice")
  expect_error(study(coin_model, priors = list(p = "a", "b")), "needs a name")
  expect_error(study(coin_model, files = list("../a.csv" = survey)), "within the study's folder")
  expect_error(study(coin_model, files = list("study.model" = survey)), "two files")
  expect_error(study(statistics = 1:3), "named numbers")
  expect_error(check(study(coin_model, engin = "ode")), "engine", class = "isard_input_error")
})

test_in_folder("a factor's codes and a date's days are not taken for values", {
  expect_error(study(statistics = list(cases = factor(c("10", "20")), deaths = 2)), "not a factor")
  expect_error(study(coin_model, parameters = c(p = 0.3, day = as.Date("2020-01-05"))), "Use list")
  expect_error(simulate(coin_study(), at = c(1, as.Date("2020-01-05"))), "date in `at`")
  expect_equal(silently(simulate(coin_study(), at = c(as.Date("2020-01-03"), as.Date("2020-01-05"))))$time, c(2, 4))
})

test_in_folder("parameters may be a row of a data frame, or carry names of their own", {
  for (parameters in list(data.frame(p = 0.25), list(p = quantile(0:1, 0.25)))) {
    expect_equal(silently(simulate(study(coin_model, parameters = parameters), at = 1))$share, 0.25)
  }
})

test_in_folder("each command has a function, and each flag an argument", {
  help_of <- function(...) system2(program(), c(..., "--help"), stdout = TRUE)
  commands <- sub("^  (\\S+) .*", "\\1", grep("^  [a-z0-9]+   ", help_of(), value = TRUE))
  expect_gte(length(commands), 17)
  renamed <- c(new = "new_study", table = "posterior_table", merge = "merge_shards", simulate = "simulate_model",
               predict = "predict_fit", import = "import_table")
  for (command in commands) {
    lines <- grep("^  (-.,)?--", help_of(command), value = TRUE)
    flags <- chartr("-", "_", sub("^  (-.,)?--([a-z0-9-]+).*", "\\2", lines))
    arguments <- names(formals(getExportedValue("isard", c(renamed[command][!is.na(renamed[command])], command)[1])))
    expect_setequal(setdiff(arguments[-1], "launcher"), setdiff(flags, c("help", "format", "messages")))
    expect_true(all(flags[grepl("may be repeated", lines)] %in% repeated_flags), label = command)
    expect_true(all(flags[grepl("--\\S+ [A-Z]+,", lines)] %in% list_flags), label = command)
  }
})

test_in_folder("attaching the package hides nothing of R's", {
  packages <- c("base", "stats", "utils", "methods", "graphics", "grDevices")
  expect_equal(intersect(getNamespaceExports("isard"), unlist(lapply(packages, getNamespaceExports))), character())
})

test_in_folder("values keep every digit, whatever the options", {
  arguments <- list(
    simulations = 1e6, thresholds = c(0.5, 1), set = list("k[a]" = 0.1 + 0.2, start = as.Date("2020-02-29")),
    at = list(1 / 3, as.POSIXct("2021-01-01", tz = "Pacific/Auckland")), shard = c(2, 10), disease_free = TRUE,
    incidence = TRUE, force = FALSE, seed = NULL, derive = "a=b", transform = list(), output = "-o.h5"
  )
  expect_equal(with_options(list(OutDec = ",", scipen = -9, digits = 3), as_flags(arguments)), c(
    "--simulations=1000000", "--thresholds=0.5,1", "--set=k[a]=0.30000000000000004", "--set=start=2020-02-29",
    "--at=0.3333333333333333,2021-01-01", "--shard=2/10", "--disease-free", "--incidence=true", "--derive=a=b",
    "--output=./-o.h5"
  ))
})

test_in_folder("bad arguments are refused", {
  expect_error(as_flags(list(step = c(1, 5))), "one value", class = "isard_input_error")
  expect_error(as_flags(list(at = c(1, NA))), "missing")
  expect_error(as_flags(list(at = numeric())), "empty")
  expect_error(as_flags(list(method = "")), "empty")
  expect_error(as_flags(list(set = c(a = 1, 2))), "needs a name")
  expect_error(as_flags(list(set = list(a = 1:2))), "one value")
  expect_error(as_flags(list(force = "yes")), "TRUE or FALSE")
  expect_error(as_flags(list(until = as.POSIXct("2020-01-01 12:00"))), "time of day")
  expect_error(as_flags(list(every = as.difftime(1, units = "weeks"))), "difftime")
  expect_error(compare("a.h5", "b.h5", trails = 3), "no argument `trails`")
})

test_in_folder("odd paths reach the program as they are", {
  for (name in c("-a.model", "~no one $(touch x) '\u00e9\".model")) {
    writeLines(coin_model, as_native(name))
    expect_equal(simulate_model(name, at = 1, quiet = TRUE)$share, 0.5)
  }
  expect_false(file.exists("x"))
})

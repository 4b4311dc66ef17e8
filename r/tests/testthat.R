library(testthat)
library(isard)

test_check("isard")

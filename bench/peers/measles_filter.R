# Prints filters a second on the measles model, and their mean estimate of the likelihood with its standard error.
# Usage: Rscript measles_filter.R dust2|pomp CASES.csv PARTICLES BETA SUSCEPTIBLE REPORTED SIZE
source("measles_model.R")
set.seed(1)
filter <- filter_with(as.integer(arguments[3]))
parameters <- as.list(setNames(as.numeric(arguments[4:7]), c("beta", "susceptible", "reported", "size")))
print_speed("filter", function() replicate(50, filter(parameters)), exp)

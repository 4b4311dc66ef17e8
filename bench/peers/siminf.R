# Prints runs a second, the mean and its standard error for herd.model, in continuous time, in SimInf.
source("common.R")
source("siminf_options.R")
suppressMessages(library(SimInf))
set_num_threads(1)
set.seed(1)

# Totals are compartments of their own, so that no rate has to add up the pens.
pen_transitions <- function(pen) {
    lines <- c(
        "S# + N# + N -> 0.0004 * S# -> @",
        "T# + T + N# + N -> 0.0284 * T# -> @",
        "R# + N# + N -> 0.0004 * R# -> @",
        "P# + P + N# + N -> 0.0042 * P# -> @",
        "S# -> S# > 0 ? S# * (0.01 * T + 0.48 * P) / N : 0 -> T# + T",
        "T# + T -> T# / 51.0 -> R#",
        "R# -> 0.00034 * R# -> S#",
        "@ -> 0.0004 * N# -> S# + N# + N",
        "@ -> 0.0002 * T# -> P# + P + N# + N"
    )
    gsub("#", pen, lines, fixed = TRUE)
}
start <- c(N = 3001, T = 50, P = 1)
for (pen in 1:10) {
    start[paste0(c("S", "T", "R", "P", "N"), pen)] <- c(295, 5, 0, pen == 1, 300 + (pen == 1))
}
model_of <- function(runs) {
    mparse(unlist(lapply(1:10, pen_transitions)), names(start), u0 = as.data.frame(t(start))[rep(1, runs), ],
           tspan = c(1, 7300))
}

choice <- fastest_options(model_of(100))
model <- model_of(500)
print_speed("herd", function() do.call(run, c(model, choice)), function(result) {
    trajectory(result, "N", format = "matrix")[, 2]
})

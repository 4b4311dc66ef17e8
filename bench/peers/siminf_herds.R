# Prints SimInf's speed on the files of bench/herds.py, for a batch and for single runs, and its loads a second.
# A run's value is the mean number of infectious animals at the times given.
# Usage: Rscript siminf_herds.R FOLDER BATCH TIME...
source("common.R")
source("siminf_options.R")
suppressMessages(library(SimInf))
set_num_threads(1)
set.seed(1)
arguments <- commandArgs(trailingOnly = TRUE)
batch <- as.integer(arguments[2])
times <- as.integer(arguments[-(1:2)])

table_of <- function(name, classes) {
    read.csv(file.path(arguments[1], name), comment.char = "#", colClasses = classes)
}

model_of <- function(replicates = 1) {
    susceptible <- table_of("susceptible.csv", c("character", "integer"))
    start <- data.frame(S = susceptible$value, I = table_of("infectious.csv", c("character", "integer"))$value, R = 0)
    rows <- table_of("movements.csv", c("integer", "character", "character", "integer"))
    from <- match(rows$from, susceptible$herd, nomatch = 0)
    to <- match(rows$to, susceptible$herd, nomatch = 0)
    events <- data.frame(
        event = ifelse(from == 0, "enter", ifelse(to == 0, "exit", "extTrans")), time = rows$time,
        node = ifelse(from == 0, to, from), dest = ifelse(from == 0, 0, to), n = rows$count, proportion = 0,
        select = ifelse(from == 0, 1, 2), shift = 0
    )
    # SimInf's day 1 is the first whole day, and then that day's events. So its days are isard's times.
    mparse(
        c("S -> 0.05 * S * I / (S + I + R) -> I", "I -> 0.02 * I -> R", "R -> 0.01 * R -> S"), names(start),
        u0 = start[rep(seq_len(nrow(start)), replicates), ], tspan = c(1, times), replicates = replicates,
        events = events, E = matrix(c(1, 0, 0, 1, 1, 1), 3, dimnames = list(names(start), 1:2))
    )
}

values_of <- function(result) {
    totals <- matrix(colSums(trajectory(result, "I", format = "matrix")), 1 + length(times))
    colMeans(totals[-1, , drop = FALSE])
}

loaded <- timed(model_of)
cat("loading", 1 / loaded$seconds, "nan nan\n")
choice <- fastest_options(loaded$result)
print_speed("single", function() do.call(run, c(loaded$result, choice)), values_of)
# Replicates have a solver of their own.
replicated <- model_of(batch)
print_speed("batch", function() run(replicated, rng_type = choice$rng_type), values_of, repeats = 1)

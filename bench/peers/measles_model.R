# The measles study, for the peer and the file of cases that the command's first two arguments name.
# The peer's own file defines two functions:
#   filter_with(particles) gives a function from a list of parameters to an estimate of their log-likelihood.
#   chain_with(particles, covariance, start) gives a function that takes some more steps of a random walk in the
#   coordinates below, and returns all the chain's draws so far.
source("common.R")
arguments <- commandArgs(trailingOnly = TRUE)
peer <- match.arg(arguments[1], c("dust2", "pomp"))
observed <- read.csv(arguments[2], comment.char = "#")
stopifnot(c("week", "cases") %in% names(observed), !anyNA(observed$cases))

log_coefficients <- function(size) sum(lgamma(observed$cases + size) - lgamma(size) - lgamma(observed$cases + 1))

# The data fix the products of beta and of reported with susceptible, so sampling their logs straightens the ridge.
coordinates <- c("log_growth", "logit_susceptible", "log_reach", "log_size")
parameters_of <- function(x) {
    susceptible <- 0.02 + 0.58 * plogis(x[[2]])
    list(
        beta = exp(x[[1]]) / susceptible, susceptible = susceptible,
        reported = exp(x[[3]]) / susceptible, size = exp(x[[4]])
    )
}

# With its Jacobian, a log-uniform prior is flat in a log, and a uniform one is proportional to the parameter.
log_prior <- function(x, parameters) {
    bounded <- c(parameters$beta, parameters$reported, parameters$size)
    if (any(bounded < c(2, 0.02, 0.5) | bounded > c(80, 0.9, 50))) return(-Inf)
    dlogis(x[[2]], log = TRUE) + log(parameters$reported)
}

posterior_with <- function(particles) {
    filter <- filter_with(particles)
    function(x) {
        parameters <- parameters_of(x)
        prior <- log_prior(x, parameters)
        if (prior == -Inf) prior else prior + filter(parameters)
    }
}

source(paste0("measles_", peer, ".R"))

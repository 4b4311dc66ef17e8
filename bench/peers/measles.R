# Fits the measles model by particle MCMC, in dust2 with monty or in pomp, and prints each seed's posterior as CSV.
# Usage: Rscript measles.R dust2|pomp CASES.csv EFFECTIVE_SIZE SEED...
source("measles_model.R")
wanted_size <- as.numeric(arguments[3])
seeds <- as.integer(arguments[-(1:3)])
stopifnot(is.finite(wanted_size), wanted_size > 0, length(seeds) > 0, !anyNA(seeds))

# Of the posterior's covariance: about the best for a random walk on a noisy likelihood.
step_scale <- 2.4^2 / 4

# The best of some draws from the priors, so that the start owes nothing to the answer.
start_for <- function(posterior, count) {
    logit <- rlogis(count)
    susceptible <- 0.02 + 0.58 * plogis(logit)
    candidates <- cbind(
        runif(count, log(2), log(80)) + log(susceptible), logit,
        log(runif(count, 0.02, 0.9) * susceptible), runif(count, log(0.5), log(50))
    )
    unname(candidates[which.max(apply(candidates, 1, posterior)), ])
}

# In rounds, since monty's adaptive sampler is for exact likelihoods only.
pilot_with <- function(particles) {
    start <- start_for(posterior_with(particles), 200)
    covariance <- diag(c(0.05, 0.5, 0.2, 0.3)^2)
    for (steps in c(200, 200, 300, 500)) {
        draws <- chain_with(particles, step_scale * covariance, start)(steps)
        start <- draws[steps, ]
        # Some of the old covariance stays, in case the round hardly moved.
        covariance <- 0.8 * cov(draws) + 0.2 * covariance
    }
    list(end = start, centre = colMeans(draws), covariance = covariance)
}

# The variance of a log likelihood falls in proportion to the particles. An estimate of zero has no log, so it calls
# for more of them.
particles_for <- function(x, trial) {
    posterior <- posterior_with(trial)
    variance <- var(replicate(100, posterior(x)))
    if (is.finite(variance)) return(max(ceiling(trial * variance), 10))
    if (trial > 10000) stop("the filter cannot follow these data")
    particles_for(x, 2 * trial)
}

# As isard defines it: that of the median, or twice that of the 5% or the 95% quantile if that is less.
effective_size <- function(values) {
    is_below <- outer(values, quantile(values, c(0.05, 0.5, 0.95)), "<=")
    min(c(2, 1, 2) * coda::effectiveSize(1 * is_below))
}

fit <- function(seed) {
    set.seed(seed)
    began <- processor_seconds()
    pilot <- pilot_with(60)
    particles <- particles_for(pilot$centre, 100)
    tuning_seconds <- processor_seconds() - began

    extend <- chain_with(particles, step_scale * pilot$covariance, pilot$end)
    steps <- max(ceiling(10 * wanted_size), 500)
    repeat {
        values <- t(apply(extend(steps), 1, function(x) unlist(parameters_of(x))))
        sizes <- apply(values, 2, effective_size)
        if (min(sizes) >= wanted_size) break
        # Half of what seems to be missing, so as to overshoot little.
        steps <- ceiling(nrow(values) * min(max((wanted_size / min(sizes) - 1) / 2, 0.02), 1))
    }
    data.frame(
        seed, parameter = colnames(values), median = apply(values, 2, median), ess = round(sizes), particles,
        steps = nrow(values), tuning_seconds = round(tuning_seconds, 2),
        seconds = round(processor_seconds() - began, 2)
    )
}

write.csv(do.call(rbind, lapply(seeds, fit)), row.names = FALSE, quote = FALSE)

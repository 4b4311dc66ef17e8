# Fits the measles model by particle MCMC, with dust2's filter and monty's sampler, and prints the posterior as CSV.
# Usage: Rscript measles.R CASES.csv EFFECTIVE_SIZE [SEED]
arguments <- commandArgs(trailingOnly = TRUE)
if (!length(arguments) %in% 2:3) stop("usage: Rscript measles.R CASES.csv EFFECTIVE_SIZE [SEED]")
observed <- read.csv(arguments[1])
stopifnot(c("week", "cases") %in% names(observed), !anyNA(observed$cases))
wanted_size <- as.numeric(arguments[2])
stopifnot(is.finite(wanted_size), wanted_size > 0)
seed <- if (length(arguments) == 3) as.integer(arguments[3]) else 1
stopifnot(!is.na(seed))
options(monty.progress = FALSE)

source_file <- tempfile(fileext = ".cpp")
writeLines('
    #include <dust2/common.hpp>
    // [[dust2::class(measles)]]
    // [[dust2::time_type(discrete)]]
    // [[dust2::has_compare()]]
    class measles {
    public:
        using real_type = double;
        using rng_state_type = monty::random::generator<real_type>;
        struct shared_state { double susceptibles, contact, reported, size; };
        struct internal_state {};
        struct data_type { double cases; };
        static dust2::packing packing_state(const shared_state&) {
            return dust2::packing{{"S", {}}, {"I", {}}, {"recoveries", {}}};
        }
        static shared_state build_shared(cpp11::list values) {
            const double share = dust2::r::read_real(values, "susceptible");
            const double S = std::round(38000 * share), R = std::round(38000 * (1 - share));
            return {S, dust2::r::read_real(values, "beta") / (S + R), dust2::r::read_real(values, "reported"),
                    dust2::r::read_real(values, "size")};
        }
        static void update_shared(cpp11::list values, shared_state& shared) { shared = build_shared(values); }
        static data_type build_data(cpp11::list row, const shared_state&) {
            return {dust2::r::read_real(row, "cases")};
        }
        static auto zero_every(const shared_state&) { return dust2::zero_every_type<double>{{1, {2}}}; }
        static void initial(double, const shared_state& shared, internal_state&, rng_state_type&, double* next) {
            next[0] = shared.susceptibles, next[1] = next[2] = 0;
        }
        static void update(double, double, const double* x, const shared_state& shared, internal_state&,
                           rng_state_type& random, double* next) {
            // A literal step lets the compiler fold the risk of recovery.
            constexpr double dt = 1.0 / 7;
            const double risk = -std::expm1(-shared.contact * (x[1] + 0.05) * dt);
            const double infected = monty::random::binomial<double>(random, x[0], risk);
            const double recovered = monty::random::binomial<double>(random, x[1], -std::expm1(-2 * dt));
            next[0] = x[0] - infected;
            next[1] = x[1] + infected - recovered;
            next[2] = x[2] + recovered;
        }
        // The negative binomial without its gamma functions, which all particles share: log_coefficients adds them.
        static double compare_data(double, const double* x, const data_type& data, const shared_state& shared,
                                   internal_state&, rng_state_type&) {
            const double mean = shared.reported * x[2];
            if (mean == 0) return data.cases == 0 ? 0 : -std::numeric_limits<double>::infinity();
            const double p = shared.size / (shared.size + mean);
            return shared.size * std::log(p) + (data.cases == 0 ? 0 : data.cases * std::log(1 - p));
        }
    };', source_file)
# R's own flags come last, so its -O2 would undo dust2's -O3. The filter needs infinities, which -ffast-math rules out.
# pkgbuild would put its flags in place of these.
options(pkg.build_extra_flags = FALSE)
generator <- withr::with_makevars(
    c(CXX17FLAGS = "-O3 -march=native -fno-finite-math-only"),
    dust2::dust_compile(source_file, quiet = TRUE, cpp_std = "C++17", optimisation_level = "max")
)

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
    data <- data.frame(time = observed$week, cases = observed$cases)
    filter <- dust2::dust_filter_create(generator, 0, data, n_particles = particles, dt = 1 / 7, n_threads = 1)
    # The filter keeps its own random stream from one piece of a chain to the next, so monty need not manage it.
    monty::monty_model(list(parameters = coordinates, density = function(x) {
        parameters <- parameters_of(x)
        prior <- log_prior(x, parameters)
        if (prior == -Inf) return(prior)
        prior + dust2::dust_likelihood_run(filter, parameters) + log_coefficients(parameters$size)
    }))
}

draws_of <- function(chain) t(chain$pars[, , 1])
# About the best scale for a random walk on a noisy likelihood.
walk_for <- function(covariance) monty::monty_sampler_random_walk(2.4^2 / 4 * covariance, boundaries = "ignore")

# The best of some draws from the priors, so that the start owes nothing to the answer.
start_for <- function(posterior, count) {
    logit <- rlogis(count)
    susceptible <- 0.02 + 0.58 * plogis(logit)
    candidates <- cbind(
        runif(count, log(2), log(80)) + log(susceptible), logit,
        log(runif(count, 0.02, 0.9) * susceptible), runif(count, log(0.5), log(50))
    )
    unname(candidates[which.max(apply(candidates, 1, posterior$density)), ])
}

# In rounds, since monty's adaptive sampler is for exact likelihoods only.
pilot_for <- function(posterior) {
    start <- start_for(posterior, 200)
    covariance <- diag(c(0.05, 0.5, 0.2, 0.3)^2)
    for (steps in c(200, 200, 300, 500)) {
        draws <- draws_of(monty::monty_sample(posterior, walk_for(covariance), steps, initial = start))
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
    variance <- var(replicate(100, posterior$density(x)))
    if (is.finite(variance)) return(max(ceiling(trial * variance), 10))
    if (trial > 10000) stop("the filter cannot follow these data")
    particles_for(x, 2 * trial)
}

processor_seconds <- function() sum(proc.time()[c("user.self", "sys.self")])

# Seeded only now, because compiling draws random numbers.
set.seed(seed)
began <- processor_seconds()
pilot <- pilot_for(posterior_with(60))
particles <- particles_for(pilot$centre, 100)
tuning_seconds <- processor_seconds() - began

chain <- monty::monty_sample(
    posterior_with(particles), walk_for(pilot$covariance), max(ceiling(10 * wanted_size), 500),
    initial = pilot$end, restartable = TRUE
)
repeat {
    values <- t(apply(draws_of(chain), 1, function(x) unlist(parameters_of(x))))
    sizes <- coda::effectiveSize(values)
    if (min(sizes) >= wanted_size) break
    # Half of what seems to be missing, so as to overshoot little.
    growth <- min(max((wanted_size / min(sizes) - 1) / 2, 0.02), 1)
    chain <- monty::monty_sample_continue(chain, ceiling(growth * nrow(values)), restartable = TRUE)
}
seconds <- processor_seconds() - began

quantiles <- signif(apply(values, 2, quantile, c(0.025, 0.5, 0.975)), 4)
write.csv(data.frame(
    parameter = colnames(values), q2.5 = quantiles[1, ], median = quantiles[2, ], q97.5 = quantiles[3, ],
    ess = round(sizes), particles, tuning_seconds = round(tuning_seconds, 2), seconds = round(seconds, 2)
), row.names = FALSE, quote = FALSE)

# measles.model for pomp's pfilter() and pmcmc(). measles_model.R says what each peer's file defines.
suppressMessages(library(pomp))

# What the snippets read, worked out once for each filter.
snippet_values <- function(parameters) {
    counts <- round(38000 * c(parameters$susceptible, 1 - parameters$susceptible))
    c(
        susceptibles = counts[1], contact = parameters$beta / sum(counts), reported = parameters$reported,
        size = parameters$size
    )
}

model <- pomp(
    observed[c("week", "cases")], times = "week", t0 = 0,
    statenames = c("S", "I", "recoveries"), accumvars = "recoveries",
    paramnames = c("susceptibles", "contact", "reported", "size"),
    rinit = Csnippet("S = susceptibles, I = recoveries = 0;"),
    # A literal step lets the compiler fold the risk of recovery.
    rprocess = euler(delta.t = 1 / 7, Csnippet("
        const double infected = rbinom(S, -expm1(-contact * (I + 0.05) / 7));
        const double recovered = I > 0 ? rbinom(I, -expm1(-2.0 / 7)) : 0;
        S -= infected;
        I += infected - recovered;
        recoveries += recovered;")),
    # The negative binomial without its gamma functions, which all particles share: log_coefficients adds them.
    dmeasure = Csnippet("
        const double p = size / (size + reported * recoveries);
        lik = recoveries == 0 ? (cases == 0 ? 0 : R_NegInf) : size * log(p) + (cases == 0 ? 0 : cases * log(1 - p));
        if (!give_log) lik = exp(lik);"),
    # pmcmc() takes its likelihood straight from the filter, so the gamma functions go in here.
    dprior = function(log_growth, logit_susceptible, log_reach, log_size, ..., log) {
        x <- c(log_growth, logit_susceptible, log_reach, log_size)
        density <- log_prior(x, parameters_of(x)) + log_coefficients(exp(log_size))
        if (log) density else exp(density)
    }
)
# Or each filter would load the snippets again.
pompLoad(model)

filter_with <- function(particles) {
    function(parameters) {
        logLik(pfilter(model, params = snippet_values(parameters), Np = particles)) + log_coefficients(parameters$size)
    }
}

chain_with <- function(particles, covariance, start) {
    params_at <- function(x) c(setNames(x, coordinates), snippet_values(parameters_of(x)))
    walk <- mvn_rw(matrix(covariance, 4, dimnames = list(coordinates, coordinates)))
    proposal <- function(theta, ...) params_at(walk(theta[coordinates]))
    chain <- NULL
    function(steps) {
        chain <<- if (is.null(chain)) {
            start_chain(params_at(start), steps, particles, proposal)
        } else {
            continue(chain, Nmcmc = steps)
        }
        unname(as.matrix(traces(chain, coordinates))[-1, ])
    }
}

# pmcmc() stops if its first filter gives a likelihood of zero, which few particles sometimes do.
start_chain <- function(params, steps, particles, proposal, tries = 20) {
    tryCatch(
        pmcmc(model, params = params, Nmcmc = steps, Np = particles, proposal = proposal),
        error = function(error) {
            if (tries == 1 || !grepl("log likelihood at starting", conditionMessage(error))) stop(error)
            start_chain(params, steps, particles, proposal, tries - 1)
        }
    )
}

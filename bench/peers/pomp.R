# Prints runs a second, the mean and its standard error for herd.model and sir.model, as pomp C snippets.
source("common.R")
suppressMessages(library(pomp))
set.seed(1)

herd_step <- Csnippet("
    double *S = &S1, *T = &T1, *R = &R1, *P = &P1, animals = 0, contacts = 0;
    for (int i = 0; i < 10; ++i) {
        animals += S[i] + T[i] + R[i] + P[i];
        contacts += 0.01 * T[i] + 0.48 * P[i];
    }
    const double force = animals > 0 ? contacts / animals : 0, exits = 0.0284 + 1.0 / 51;
    const double leaves = -expm1(-0.0004 - force);
    for (int i = 0; i < 10; ++i) {
        const double from_S = S[i] > 0 ? rbinom(S[i], leaves) : 0;
        const double from_T = T[i] > 0 ? rbinom(T[i], -expm1(-exits)) : 0;
        const double from_R = R[i] > 0 ? rbinom(R[i], -expm1(-0.00074)) : 0;
        const double born = rpois(0.0004 * (S[i] + T[i] + R[i] + P[i]));
        P[i] += (T[i] > 0 ? rpois(0.0002 * T[i]) : 0) - (P[i] > 0 ? rbinom(P[i], -expm1(-0.0042)) : 0);
        S[i] += born + (from_R > 0 ? rbinom(from_R, 0.00034 / 0.00074) : 0) - from_S;
        T[i] += (from_S > 0 ? rbinom(from_S, force / (0.0004 + force)) : 0) - from_T;
        R[i] += (from_T > 0 ? rbinom(from_T, 1.0 / 51 / exits) : 0) - from_R;
    }")
sir_step <- Csnippet("
    const double infected = rbinom(S, -expm1(-0.2 * I / 1000));
    I += infected - rbinom(I, -expm1(-0.1));
    S -= infected;")

measure <- function(name, step, start, end, runs, value_of) {
    model <- pomp(data = NULL, times = end, t0 = 0, rprocess = discrete_time(step, delta.t = 1),
                  statenames = names(start), params = c(unused = 0))
    starts <- matrix(start, length(start), runs, dimnames = list(names(start), NULL))
    print_speed(name, function() rprocess(model, x0 = starts), function(ends) value_of(ends[, , 1]))
}
herd_start <- setNames(c(rep(295, 10), rep(5, 10), rep(0, 10), 1, rep(0, 9)),
                       paste0(rep(c("S", "T", "R", "P"), each = 10), 1:10))
measure("herd", herd_step, herd_start, 7300, 200, colSums)
measure("sir", sir_step, c(S = 990, I = 10), 100, 50000, function(ends) 1000 - ends["S", ])

# Prints runs a second, the mean and its standard error for herd.model and sir.model, as dust2 systems.
source("common.R")
suppressMessages(library(dust2))

# One system with a single vector of counts, from the C++ of its start and of its step.
generator_of <- function(size, initial, update) {
    compile_for_dust2(sprintf("
        #include <dust2/common.hpp>
        // [[dust2::class(rival)]]
        // [[dust2::time_type(discrete)]]
        class rival {
        public:
            using real_type = double;
            using rng_state_type = monty::random::generator<real_type>;
            struct shared_state {};
            struct internal_state {};
            static dust2::packing packing_state(const shared_state&) { return dust2::packing{{\"x\", {%d}}}; }
            static shared_state build_shared(cpp11::list) { return {}; }
            static void update_shared(cpp11::list, shared_state&) {}
            static double binomial(rng_state_type& random, double trials, double probability) {
                return trials > 0 && probability > 0 ? monty::random::binomial<double>(random, trials, probability) : 0;
            }
            static double poisson(rng_state_type& random, double mean) {
                return mean > 0 ? monty::random::poisson<double>(random, mean) : 0;
            }
            static void initial(double, const shared_state&, internal_state&, rng_state_type&, double* next) { %s }
            static void update(double, double, const double* x, const shared_state&, internal_state&,
                               rng_state_type& random, double* next) { %s }
        };", size, initial, update))
}

herd <- generator_of(40, "
    for (int i = 0; i < 40; ++i) next[i] = i < 10 ? 295 : i < 20 ? 5 : i == 30;", "
    const double *S = x, *T = x + 10, *R = x + 20, *P = x + 30, exits = 0.0284 + 1.0 / 51;
    double animals = 0, contacts = 0;
    for (int i = 0; i < 10; ++i) {
        animals += S[i] + T[i] + R[i] + P[i];
        contacts += 0.01 * T[i] + 0.48 * P[i];
    }
    const double force = animals > 0 ? contacts / animals : 0, leaves = -std::expm1(-0.0004 - force);
    for (int i = 0; i < 10; ++i) {
        const double from_S = binomial(random, S[i], leaves);
        const double from_T = binomial(random, T[i], -std::expm1(-exits));
        const double from_R = binomial(random, R[i], -std::expm1(-0.00074));
        const double born = poisson(random, 0.0004 * (S[i] + T[i] + R[i] + P[i]));
        next[i] = S[i] + born + binomial(random, from_R, 0.00034 / 0.00074) - from_S;
        next[10 + i] = T[i] + binomial(random, from_S, force / (0.0004 + force)) - from_T;
        next[20 + i] = R[i] + binomial(random, from_T, 1.0 / 51 / exits) - from_R;
        next[30 + i] = P[i] + poisson(random, 0.0002 * T[i]) - binomial(random, P[i], -std::expm1(-0.0042));
    }")
sir <- generator_of(2, "next[0] = 990, next[1] = 10;", "
    const double infected = binomial(random, x[0], -std::expm1(-0.2 * x[1] / 1000));
    next[0] = x[0] - infected;
    next[1] = x[1] + infected - binomial(random, x[1], -std::expm1(-0.1));")

measure <- function(name, generator, end, runs, value_of) {
    system <- dust_system_create(generator, list(), n_particles = runs, seed = 1)
    print_speed(name, function() {
        dust_system_set_time(system, 0)
        dust_system_set_state_initial(system)
        dust_system_run_to_time(system, end)
    }, function(nothing) value_of(dust_system_state(system)))
}
measure("herd", herd, 7300, 300, colSums)
measure("sir", sir, 100, 50000, function(ends) 1000 - ends[1, ])

# measles.model for dust2's filter and monty's sampler. measles_model.R says what each peer's file defines.
generator <- compile_for_dust2('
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
    };')

filter_with <- function(particles) {
    data <- data.frame(time = observed$week, cases = observed$cases)
    filter <- dust2::dust_filter_create(generator, 0, data, n_particles = particles, dt = 1 / 7, n_threads = 1)
    function(parameters) dust2::dust_likelihood_run(filter, parameters) + log_coefficients(parameters$size)
}

chain_with <- function(particles, covariance, start) {
    # The filter keeps its own random stream from one piece of a chain to the next, so monty need not manage it.
    posterior <- monty::monty_model(list(parameters = coordinates, density = posterior_with(particles)))
    walk <- monty::monty_sampler_random_walk(covariance, boundaries = "ignore")
    chain <- NULL
    function(steps) {
        chain <<- if (is.null(chain)) {
            monty::monty_sample(posterior, walk, steps, initial = start, restartable = TRUE)
        } else {
            monty::monty_sample_continue(chain, steps, restartable = TRUE)
        }
        t(chain$pars[, , 1])
    }
}

#include <array>

#include "bench/plain.hpp"
#include "bench/plain_draws.hpp"

namespace isard::bench {
namespace {

struct Pen {
    int susceptible = 295, transient = 5, immune = 0, persistent = 0;
    [[nodiscard]] int size() const { return susceptible + transient + immune + persistent; }
};

double herd_run(Generator& random) {
    constexpr double death = 0.0004, recovery = 1.0 / 51, transient_exit = death + 0.028 + recovery, waning = 0.00034;
    static const double transient_leaves = probability_of(transient_exit);
    static const double immune_leaves = probability_of(death + waning);
    static const double persistent_leaves = probability_of(death + 0.0038);
    std::array<Pen, 10> pens{};
    pens[0].persistent = 1;
    for (int day = 0;; ++day) {
        int animals = 0;
        double contacts = 0;
        for (const Pen& pen : pens) {
            animals += pen.size();
            contacts += 0.01 * pen.transient + 0.48 * pen.persistent;
        }
        if (day == 7300 || animals == 0) return animals;
        const double force = contacts / animals;
        const double susceptible_leaves = probability_of(death + force);
        for (Pen& pen : pens) {
            const int from_susceptible = binomial(random, pen.susceptible, susceptible_leaves);
            const int from_transient = binomial(random, pen.transient, transient_leaves);
            const int from_immune = binomial(random, pen.immune, immune_leaves);
            const int born = poisson(random, 0.0004 * pen.size());
            pen.persistent +=
                poisson(random, 0.0002 * pen.transient) - binomial(random, pen.persistent, persistent_leaves);
            pen.susceptible += born + binomial(random, from_immune, waning / (death + waning)) - from_susceptible;
            pen.transient += binomial(random, from_susceptible, force / (death + force)) - from_transient;
            pen.immune += binomial(random, from_transient, recovery / transient_exit) - from_immune;
        }
    }
}

double sir_run(Generator& random) {
    static const double recovers = probability_of(0.1);
    int susceptible = 990;
    int infectious = 10;
    for (int day = 0; day < 100 && infectious > 0; ++day) {
        const int infected = binomial(random, susceptible, probability_of(0.2 * infectious / 1000));
        infectious += infected - binomial(random, infectious, recovers);
        susceptible -= infected;
    }
    return 1000 - susceptible;
}

template <class Run>
std::vector<double> repeated(std::size_t runs, std::uint64_t seed, const Run& run) {
    Generator random(seed);
    std::vector<double> values(runs);
    for (double& value : values) value = run(random);
    return values;
}

}  // namespace

std::vector<double> plain_herd(std::size_t runs, std::uint64_t seed) { return repeated(runs, seed, herd_run); }
std::vector<double> plain_sir(std::size_t runs, std::uint64_t seed) { return repeated(runs, seed, sir_run); }

}  // namespace isard::bench

#include "inference/simulator.hpp"

#include <stdexcept>

#include "inference/state_space_model.hpp"
#include "support/error.hpp"

namespace isard::inference {

void Simulator::require_likelihood() const {
    throw InputError("this simulator gives no likelihood", "use the distance chi-square, euclidean or learned");
}

double Simulator::log_likelihood(std::span<const double> /*parameters*/, std::span<const double> /*values*/,
                                 std::span<const double> /*data*/) const {
    throw std::logic_error("a simulator that has a likelihood must override log_likelihood()");
}

void Simulator::draw_survey(std::uint64_t /*seed*/, std::uint64_t /*index*/, std::span<const double> /*parameters*/,
                            std::span<double> /*values*/) const {
    throw std::logic_error("a simulator that has a likelihood must override draw_survey()");
}

std::unique_ptr<StateSpaceModel> Simulator::state_space_model() const {
    throw InputError("this simulator gives no likelihood", "use the method rejection or smc");
}

std::vector<double> values_of(const std::vector<Observation>& observations) {
    std::vector<double> values;
    values.reserve(observations.size());
    for (const Observation& observation : observations) values.push_back(observation.value);
    return values;
}

}  // namespace isard::inference

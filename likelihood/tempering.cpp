#include "likelihood/tempering.hpp"

#include <algorithm>
#include <cmath>

#include "support/statistics.hpp"

namespace isard::likelihood {

std::vector<double> TemperedWeights::at(double power) const {
    std::vector<double> logs(terms.size());
    for (std::size_t i = 0; i < logs.size(); ++i)
        logs[i] = std::isinf(terms[i]) ? terms[i] : base[i] + power * terms[i];
    return weights_from_logs(logs);
}

double TemperedWeights::highest_power(double from, double to, double size) const {
    const auto leaves_enough = [&](double step) { return effective_size(at(from + step)) >= size; };
    if (leaves_enough(to - from)) return to;
    // Under a vague prior the first step can be 1e-20 or less, so the bisection is of its logarithm.
    double low = std::log(1e-300);
    double high = std::log(to - from);
    if (from >= to || !leaves_enough(std::exp(low))) return from;
    while (high - low > 0.01) {
        const double middle = (low + high) / 2;
        (leaves_enough(std::exp(middle)) ? low : high) = middle;
    }
    return from + std::exp(low);
}

std::vector<double> flattened(std::span<const double> weights, double size) {
    TemperedWeights tempered{std::vector<double>(weights.size()), std::vector<double>(weights.size())};
    std::ranges::transform(weights, tempered.terms.begin(), [](double weight) { return std::log(weight); });
    return tempered.at(tempered.highest_power(0, 1, size));
}

}  // namespace isard::likelihood

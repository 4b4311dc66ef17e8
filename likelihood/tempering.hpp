#pragma once

#include <span>
#include <vector>

namespace isard::likelihood {

/// Log weights of the form base + power * term. A term of minus infinity gives no weight at any power.
struct TemperedWeights {
    /// They add up to 1.
    [[nodiscard]] std::vector<double> at(double power) const;
    /// The highest power in that range that leaves this effective size, or `from` if none does.
    [[nodiscard]] double highest_power(double from, double to, double size) const;

    std::vector<double> base;
    std::vector<double> terms;
};

/// The weights to a power that is low enough to leave this effective size, if any is.
std::vector<double> flattened(std::span<const double> weights, double size);

}  // namespace isard::likelihood

#pragma once

#include <memory>
#include <optional>

#include "abc/shared_names.hpp"
#include "inference/posterior.hpp"
#include "inference/ranking.hpp"

namespace isard::abc {

/// Fits stored simulations from the prior to other data, without simulating again. Many threads may use it at once.
class Refit {
public:
    virtual ~Refit() = default;

    /// The survey that the simulation in this row gives.
    [[nodiscard]] virtual std::vector<double> data_from(std::size_t row) const = 0;
    /// The nearest `widest` per cent of the simulations, leaving out the one that the data came from.
    [[nodiscard]] virtual Ranking rank(std::span<const double> data, std::optional<std::size_t> left_out,
                                       double widest) const = 0;
    /// No weights means equal ones.
    [[nodiscard]] virtual Particles particles(const Ranking& ranking, double threshold,
                                              std::span<const double> data) const = 0;
    /// How far the data lie from the simulations nearest to them (Lemaire et al. 2016).
    [[nodiscard]] virtual double misfit(const Ranking& ranking, double threshold) const = 0;
};

// The fit, the table and the simulator must outlive the result.

/// By rejection, with the fit's distance. `trials` are the rows that will serve as data.
std::unique_ptr<Refit> refit_by_distance(const Fit& fit, const MemoryTable& from_prior, Adjustment adjustment,
                                         std::span<const std::size_t> trials);
/// By importance sampling. The simulator draws the surveys, with this seed, and gives their likelihoods.
std::unique_ptr<Refit> refit_by_likelihood(const Fit& fit, const MemoryTable& from_prior, const Simulator& simulator,
                                           std::uint64_t seed);

}  // namespace isard::abc

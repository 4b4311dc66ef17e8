#pragma once

#include "likelihood/draw.hpp"
#include "likelihood/likelihood.hpp"

namespace isard::likelihood {

/// What a stored simulation keeps beside its parameters, its log-likelihood and what its trajectory expects.
/// Results files hold these numbers in this order. The partial log-likelihoods, if the fit keeps them, and the
/// arguments of a noise that follows the state come after them.
struct SamplerState {
    struct Shape {
        static Shape of(const inference::StateSpaceModel& model, std::size_t parameters);
        [[nodiscard]] std::size_t size() const { return counts + parameters + streams + 2 * units; }

        std::size_t parameters = 0;
        std::size_t streams = 0;
        std::size_t units = 0;  ///< none if there is only one
    };

    static constexpr std::size_t counts = 3;

    static SamplerState read(std::span<const double> numbers, const Shape& shape);

    std::size_t proposals = 0;  ///< that were drawn
    std::size_t accepted = 0;   ///< if none was, the simulation only repeats its start, and has no trajectory
    std::size_t observations_passed = 0;
    std::vector<double> scores;
    /// The trajectory's random stream up to each observation time of each unit. None if the model has no randomness.
    std::vector<std::uint64_t> streams;
    std::vector<double> by_unit;                ///< log-likelihoods, or NaN
    std::vector<std::uint64_t> filter_streams;  ///< the first of each unit's filter, or 0
};

/// A simulation under way.
struct Simulation {
    /// Adds it to the block.
    void store(const inference::Problem& problem, const inference::StateSpaceModel& model,
               inference::Block& block) const;

    std::uint64_t index;
    RandomStream random;
    Position position;
    Evaluation evaluation;
    std::vector<double> by_unit;
    std::size_t proposals = 0;
    std::size_t accepted = 0;
    std::vector<std::uint64_t> filter_streams;
    std::vector<double> partial_logs;  ///< none, or one for each observation time
};

}  // namespace isard::likelihood

#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace isard::likelihood {

/// What a stored simulation keeps beside its parameters, its log-likelihood and what its trajectory expects.
/// Results files hold these numbers in this order.
struct SamplerState {
    static SamplerState read(std::span<const double> numbers, std::size_t parameters);
    void append_to(std::vector<double>& numbers) const;

    std::size_t proposals = 0;  ///< that were drawn
    std::size_t accepted = 0;   ///< if none was, the simulation only repeats its start, and has no trajectory
    std::size_t observations_passed = 0;
    std::vector<double> scores;
    /// The trajectory's random stream up to each observation time. None if the model has no randomness.
    std::vector<std::uint64_t> streams;
};

}  // namespace isard::likelihood

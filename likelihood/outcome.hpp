#pragma once

#include "inference/fit.hpp"
#include "likelihood/convergence.hpp"
#include "likelihood/draw.hpp"

namespace isard::likelihood {

/// What a sampler has found so far.
struct Outcome {
    /// Leaves out the draws whose weight is negligible. `chains` is empty, or has one for each draw.
    static Outcome of(std::span<const Draw> draws, std::vector<double> weights,
                      std::span<const std::uint64_t> chains = {});

    [[nodiscard]] bool has_converged(const inference::Settings& settings) const {
        return !is_tempering && convergence.is_reached(static_cast<double>(settings.effective_size));
    }

    inference::Particles particles;  ///< in order of (distance, index)
    Convergence convergence;
    inference::LogEvidence log_evidence;
    bool is_tempering = true;             ///< the draws were not yet aimed at the whole likelihood
    std::size_t observations_passed = 0;  ///< the most by any draw
};

}  // namespace isard::likelihood

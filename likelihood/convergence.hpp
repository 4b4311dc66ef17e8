#pragma once

#include <optional>
#include <span>

#include "inference/particles.hpp"

namespace isard::likelihood {

/// The shape of a generalised Pareto distribution fitted to the largest weights (Vehtari, Simpson, Gelman, Yao and
/// Gabry 2024), by the method of Zhang and Stephens (2009). NaN if there are too few that differ.
double pareto_k(std::span<const double> weights);

/// Whether that shape is too high, and a single draw has enough weight for it to matter. The weights add up to 1.
bool has_heavy_tail(std::span<const double> weights);

/// Whether weighted draws can be trusted. The two halves of a run are its even and its odd chains, or draws.
struct Convergence {
    static Convergence of(const inference::Particles& particles);

    [[nodiscard]] bool is_reached(double wanted_size) const {
        return effective_size >= wanted_size && !has_heavy_tail && !do_halves_differ && !do_chains_mix_slowly;
    }

    double effective_size = 0;
    std::size_t least_effective_parameter = 0;
    std::optional<double> pareto_k;  ///< of independent draws
    bool has_heavy_tail = false;
    double halves_gap = 0;  ///< the largest at any checked quantile, in standard errors
    std::size_t most_differing_parameter = 0;
    bool do_halves_differ = false;
    std::size_t chains = 0;
    bool do_chains_mix_slowly = false;
};

/// Chains that never moved would still count as one draw each, so each must be worth several.
inline constexpr double effective_draws_per_chain = 5;

}  // namespace isard::likelihood

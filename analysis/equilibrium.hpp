// Finds the steady state that the ODE reaches. It integrates for ever longer times, refines each end point by pseudo-
// transient continuation (Kelley and Keyes 1998), and accepts it once the run stays there. Newton's method alone could
// land on another root, and fails where a conserved total makes the Jacobian singular. The Jacobian's eigenvalues then
// give the local stability.
#pragma once

#include <complex>
#include <optional>

#include "model/flat_model.hpp"

namespace isard::analysis {

struct Equilibrium {
    enum class Stability {
        stable,
        unstable,
        undecided,  ///< with lags, the Jacobian of the present does not tell
    };
    std::vector<double> compartments;
    std::vector<double> outputs;                    ///< NaN for one that counts events, and so has no steady value
    std::vector<std::complex<double>> eigenvalues;  ///< of the Jacobian, by falling real part
    std::size_t neutral_directions = 0;             ///< eigenvalues of 0, as where a total is conserved
    Stability stability = Stability::stable;
};

/// The steady state that the model's ODE settles in from its start, or with its infection taken away. It has no free
/// parameters. With `frozen_at`, the rates are those of that time and repeating events are left out.
/// A model that does not settle is an InputError that says why.
Equilibrium find_equilibrium(model::FlatModel model, bool disease_free, std::optional<double> rates_at = {});

}  // namespace isard::analysis

// Checks of the model against the data, at draws from the posterior.
//
// At a draw with its smoothed trajectory, the randomised quantile residuals (Dunn and Smyth 1996) of a sound model are
// standard normal (Johnson 2007), so their sum of squares tests the noise. The filter's one-step predictive
// distributions show which observations the process did not foresee.
#pragma once

#include "likelihood/evaluator.hpp"

namespace isard::likelihood {

struct ModelChecks {
    inference::Diagnostics diagnostics;
    double residual_p_value = NAN;  ///< the least of any source, times their number
};

/// It runs a few filters of its own, which the fit does not store.
ModelChecks check_model(const Evaluator& evaluator, const inference::Particles& posterior);

}  // namespace isard::likelihood

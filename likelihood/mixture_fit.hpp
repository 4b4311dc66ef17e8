// Fits a proposal to weighted draws by the EM algorithm, as in mixture population Monte Carlo (Cappé, Douc, Guillin,
// Marin and Robert 2008). It adds components for as long as they pay for their parameters, so that it can follow a
// curved ridge or several modes.
#pragma once

#include <optional>

#include "likelihood/mixture.hpp"

namespace isard::likelihood {

struct MixtureFit {
    Mixture mixture;
    double score = 0;  ///< the mean log-density of the points, less a penalty for the components
};

/// The points are the columns, and their weights add up to 1. Where few points hold a component, it takes its shape
/// from `previous`; if that is empty, from the points' own spread. Nothing if the points are too extreme to compute
/// with.
std::optional<MixtureFit> fit_mixture(Eigen::MatrixXd points, Vector weights, const Mixture& previous,
                                      RandomStream& random);

}  // namespace isard::likelihood

// A ridge that is straight on one scale is curved on another. A product of parameters is straight in their logs, and a
// sum in their values. A posterior that is close to its prior is simplest in the normal scores, but those bend sharply
// any ridge that runs into a bound. So a proposal has parts on all three.
#pragma once

#include <array>
#include <optional>

#include "likelihood/draw.hpp"
#include "priors/joint_prior.hpp"

namespace isard::likelihood {

/// A whole number keeps its score on every scale, and a parameter that may be negative keeps its value among the logs.
enum class Scale { scores, values, logs };
inline constexpr std::array all_scales{Scale::scores, Scale::values, Scale::logs};

/// Whether it differs from the scales before it.
bool is_distinct(Scale scale, const priors::JointPrior& prior);

struct Coordinates {
    Vector point;
    double log_jacobian = 0;  ///< add it to a log-density on the scale to get that of the scores
};
/// Nothing for a value that was rounded onto a bound.
std::optional<Coordinates> coordinates_of(const Position& position, Scale scale, const priors::JointPrior& prior);
/// Nothing outside the priors' bounds.
std::optional<Position> position_at(const Vector& point, Scale scale, const priors::JointPrior& prior);

}  // namespace isard::likelihood

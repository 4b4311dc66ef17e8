// The bootstrap particle filter (Gordon, Salmond and Smith 1993), with systematic resampling when the weights
// degenerate. Its estimate of the likelihood is unbiased for any number of particles (Del Moral 2004). So is one
// trajectory, drawn by the last weights and weighted by that estimate (Andrieu, Doucet and Holenstein 2010).
#pragma once

#include <functional>
#include <limits>

#include "inference/state_space_model.hpp"

namespace isard::likelihood {

inline constexpr double log_of_zero = -std::numeric_limits<double>::infinity();

/// The engines run so many particles at the cost of one.
inline constexpr std::size_t particle_step = 64;

/// The likelihood of one unit or of all, at one set of parameters.
struct Evaluation {
    double log_likelihood = 0;
    /// The observations, in order of time, before the first that no run could give.
    std::size_t observations_passed = 0;
    /// What one smoothed trajectory expects of each observation. Empty if the likelihood is 0.
    inference::Expectations expected;
    /// The random stream that this trajectory had up to each observation time.
    std::vector<std::uint64_t> streams;
    std::optional<std::string> failure;  ///< of the first run that failed
    bool have_all_failed = false;
};

/// It is shown the predictive distribution of each observation, given those at earlier times.
using FilterVisitor = std::function<void(std::size_t observation, const inference::Expectations& expected,
                                         std::span<const double> weights)>;

/// Gives the number of particles that go on to an observation time, from the log-likelihood of the earlier ones. The
/// estimate is unbiased for any such rule. But 0 stops the filter with a likelihood of 0, which the caller must make up
/// for in the filters that it lets finish.
using ParticleRule = std::function<std::size_t(std::size_t time, double log_likelihood)>;

struct FilterRequest {
    std::span<const double> parameters;
    std::uint64_t seed = 1;
    std::uint64_t first_stream = 0;  ///< it uses one for each particle; filters are independent if they share none
    std::size_t particles = 1;
    std::size_t unit = 0;
    FilterVisitor visit;  ///< optional
    ParticleRule rule;    ///< optional, in place of `particles`
};

Evaluation particle_filter(const inference::StateSpaceModel& model, const FilterRequest& request);

}  // namespace isard::likelihood

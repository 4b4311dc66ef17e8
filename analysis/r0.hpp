// R0, split by the state that causes the infections, and its elasticities: proportional sensitivities, as for the
// growth rate in Caswell, Matrix Population Models (2001).
#pragma once

#include <optional>

#include "analysis/next_generation.hpp"
#include "inference/particles.hpp"
#include "study/study.hpp"
#include "support/statistics.hpp"

namespace isard::analysis {

struct R0Decomposition {
    struct Part {
        std::string state;
        double value = 0;
    };
    struct Elasticity {
        std::string parameter;
        double value = 0;
        double elasticity = 0;  ///< d ln R0 / d ln value
    };
    double r0 = 0;
    std::vector<Part> parts;                ///< by the infected state that causes the infections; they sum to R0
    std::vector<std::string> compartments;  ///< the infected ones, in the matrices' order
    Matrix new_infections;                  ///< F
    Matrix transitions;                     ///< V
    std::vector<Elasticity> elasticities;   ///< for each parameter that is no date
};

/// With the rates as they are at `time`. `flat` is the study's, with no free parameters. A model that has no R0 is an
/// InputError that says why.
R0Decomposition decompose_r0(const study::Study& study, const model::FlatModel& flat, double time);

struct R0AtTime {
    double time = 0;
    double r0 = 0;
};

/// What R0 would be if the rates stayed as they are, at each time in the first year at which they may change.
std::vector<R0AtTime> r0_over_first_year(const model::FlatModel& flat);

/// R0 over a posterior, with the rates as they are at one time.
struct R0Posterior {
    double time = 0;
    Summary r0;
    std::size_t draws = 0;
    std::size_t without_r0 = 0;  ///< the summary leaves these draws out
    std::string first_problem;
};

/// The free parameters of `flat` are those of the draws. With no `time`, it takes each of r0_over_first_year().
std::vector<R0Posterior> r0_over_posterior(const model::FlatModel& flat, const inference::Particles& posterior,
                                           std::optional<double> time, std::uint64_t seed, int threads);

}  // namespace isard::analysis

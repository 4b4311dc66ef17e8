#pragma once

#include <optional>
#include <span>
#include <string>

#include "analysis/clustering.hpp"

namespace isard::analysis {

/// Clustering needs memory for the square of this.
inline constexpr std::size_t max_clustered_runs = 3'000;

/// One method's clusters, at the number with the highest mean silhouette.
struct Grouping {
    std::string method;
    std::vector<double> mean_silhouettes;  ///< for 2, 3, ... clusters
    Labels labels;
    std::vector<double> widths;  ///< each run's silhouette
};

/// By the five linkages and then by PAM. If all courses are the same, each has one cluster.
std::vector<Grouping> group_trajectories(const Distances& distances, std::size_t most_clusters, int threads);

/// When one run held infection.
struct InfectionSpell {
    /// `present` is not 0 at each of the rising `times` at which there was any.
    InfectionSpell(std::span<const double> times, std::span<const double> present);

    std::optional<double> arrival;
    std::optional<double> fade_out;  ///< the start of the last stretch without infection, if the run ends in one
    double longest_return = 0;       ///< the longest stretch without infection after which it came back
};

struct FadeOut {
    std::size_t never_infected = 0;
    std::size_t persisting = 0;
    /// Without infection at the end, but for less than `quiet_span`, so that it might yet return.
    std::size_t censored = 0;
    std::size_t returned = 0;  ///< runs in which it came back at least once
    double quiet_span = 0;
    std::vector<double> durations;  ///< from arrival to fade-out, for each of the other runs
};

/// By default `quiet_span` is the longest stretch after which infection returned in any run.
FadeOut summarise_fade_out(std::span<const InfectionSpell> spells, double end, std::optional<double> quiet_span = {});

}  // namespace isard::analysis

#pragma once

#include "analysis/outcomes.hpp"
#include "analysis/sensitivity.hpp"
#include "results/report/figures/plot.hpp"

namespace isard::results {

/// The mean silhouette against the number of clusters, for each method.
Plot cluster_number_plot(const std::vector<analysis::Grouping>& groupings);
/// Each run's silhouette, by cluster.
Plot silhouette_plot(const analysis::Grouping& grouping);
Plot sensitivity_plot(const analysis::Sensitivity& indices, const std::vector<std::string>& parameters,
                      const std::string& quantity);

/// Each scenario's mean difference from the baseline in one quantity, with its interval.
struct Differences {
    std::string quantity;
    std::vector<double> means, lowers, uppers;
};
Plot difference_plot(const std::vector<std::string>& scenarios, const std::vector<Differences>& quantities,
                     const std::string& baseline, const std::string& when);

}  // namespace isard::results

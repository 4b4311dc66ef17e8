#pragma once

#include <span>

#include "results/report/figures/trajectory_plots.hpp"
#include "support/messages.hpp"

namespace isard::workflows {

/// Where to save figures, if anywhere.
struct FigureFolder {
    std::string path;
    bool force = false;

    [[nodiscard]] bool is_wanted() const { return !path.empty(); }
    /// An InputError if a figure of one of these names may not be written. Call it before the work.
    void check(const std::vector<std::string>& names) const;
    void save(const std::vector<results::Figure>& drawings, Messages& messages) const;
};

std::string footnote_for(bool is_synthetic);

/// The panels as figures of a dozen at most, named NAME, NAME-2, ...
std::vector<results::Figure> draw_trajectories(const std::vector<results::TrajectoryPanel>& panels,
                                               const Timeline& timeline, const results::Figure& heading,
                                               const std::string& footnote);

/// One quantity's bands over runs. `values` holds each run's outputs at each time, as Replicates gives them.
results::Trajectory trajectory_of(std::string name, const std::vector<double>& times, std::span<const double> values,
                                  std::size_t output, std::size_t outputs);

}  // namespace isard::workflows

#pragma once

#include <optional>

#include "analysis/clustering.hpp"
#include "analysis/fade_out.hpp"
#include "analysis/simulation_setup.hpp"

namespace isard::analysis {

/// Runs with finite values at every time.
struct Trajectories {
    std::vector<double> times;
    std::vector<std::string> observables;
    std::vector<std::size_t> run_numbers;     ///< from 1
    std::vector<std::vector<double>> values;  ///< for each run, every observable at each time
    std::vector<InfectionHistory> histories;  ///< empty if no state is infected
};

struct TrajectoryCluster {
    std::size_t runs = 0;
    std::size_t medoid = 0;    ///< its position among the clustered runs
    std::vector<Bands> bands;  ///< for each observable
};

struct Outcomes {
    [[nodiscard]] const Clustering& pam() const { return clusterings.back(); }

    Timeline timeline;
    RunDiagnostics diagnostics;
    std::size_t non_finite_runs = 0;  ///< these are left out of everything
    std::optional<FadeOut> fade_out;  ///< empty if no state is infected
    Trajectories clustered;           ///< a few thousand of the runs at most
    std::vector<std::string> clustered_on;
    std::vector<Clustering> clusterings;      ///< by each method
    std::vector<TrajectoryCluster> clusters;  ///< PAM's
};

struct OutcomeSettings {
    std::vector<double> times;  ///< at which trajectories are compared; the last ends the runs
    std::uint64_t runs = 0;
    std::vector<std::string> cluster_on;  ///< by default every observable
    std::size_t max_clusters = 0;
    std::optional<double> min_absence;
};

/// How often and when the infection fades out, and the clusters into which the runs' trajectories fall.
Outcomes simulate_outcomes(const SimulationSetup& setup, const OutcomeSettings& settings, const Execution& execution);

}  // namespace isard::analysis

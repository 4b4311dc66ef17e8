#include "results/report/figures/simulation_plots.hpp"

#include "results/report/figures/trajectory_plots.hpp"
#include "study/survey_simulator.hpp"

namespace isard::results {

std::vector<Figure> simulation_figures(const analysis::TrajectoryLayout& layout,
                                       const std::vector<analysis::Bands>& bands, bool is_synthetic) {
    const std::vector<model::OutputRequest> outputs = layout.outputs();
    std::vector<TrajectoryPanel> panels;
    for (std::size_t observable = 0; observable < layout.observables.size(); ++observable) {
        for (std::size_t output = observable; output < outputs.size(); output += layout.observables.size()) {
            panels.push_back({layout.strata.empty() ? "" : study::series_name(outputs[output]),
                              {layout.observables[observable]},
                              {{"median", layout.times, bands[output]}}});
        }
    }
    return draw_trajectories(panels, layout.timeline, {"trajectories", "Trajectories"}, footnote_for(is_synthetic));
}

}  // namespace isard::results

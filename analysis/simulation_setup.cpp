#include "analysis/simulation_setup.hpp"

#include <algorithm>
#include <utility>

#include "inference/particles.hpp"
#include "study/seeds.hpp"

namespace isard::analysis {

void SimulationSetup::fix(const std::vector<model::Setting>& settings) {
    for (const model::Setting& setting : settings) {
        study.settings.push_back(setting);
        for (auto p = std::ssize(drawn) - 1; p >= 0; --p) {
            if (!study.model.sets(setting.name, drawn[p])) continue;
            particles.values.erase(particles.values.begin() + p);
            drawn.erase(drawn.begin() + p);
        }
    }
    if (!draw_again || settings.empty()) return;
    const std::map<std::string, std::vector<double>> again = draw_again(settings);
    for (std::size_t p = 0; p < drawn.size(); ++p) {
        if (const auto found = again.find(drawn[p]); found != again.end()) particles.values[p] = found->second;
        study.allow_for({drawn[p]}, particles.values[p]);
    }
}

std::vector<double> SimulationSetup::parameters_for(std::size_t runs) const {
    return drawn.empty() ? std::vector<double>() : inference::equally_weighted(particles, seed, runs).by_rows();
}

Replicates SimulationSetup::replicates(const model::FlatModel& flat, std::vector<engine::OutputPoint> output_points,
                                       std::size_t runs) const {
    return {
        flat,         study.engine, std::move(output_points), runs, study::unit_seed(seed, unit), parameters_for(runs),
        first_index()};
}

bool has_synthetic_data(const study::Study& study) {
    return study.has_synthetic_statistics ||
           std::ranges::any_of(study.data, [](const study::Dataset& dataset) { return dataset.block.is_synthetic; });
}

}  // namespace isard::analysis

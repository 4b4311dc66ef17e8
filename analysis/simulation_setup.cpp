#include "analysis/simulation_setup.hpp"

#include <algorithm>
#include <utility>

#include "inference/particles.hpp"

namespace isard::analysis {

void SimulationSetup::fix(const std::vector<model::Setting>& settings) {
    for (const model::Setting& setting : settings) {
        study.settings.push_back(setting);
        const auto found = std::ranges::find(drawn, study.model.find_parameter(setting.name));
        if (found == drawn.end()) continue;
        particles.values.erase(particles.values.begin() + (found - drawn.begin()));
        drawn.erase(found);
    }
}

std::vector<double> SimulationSetup::parameters_for(std::size_t runs) const {
    return drawn.empty() ? std::vector<double>() : inference::equally_weighted(particles, seed, runs).by_rows();
}

Replicates SimulationSetup::replicates(const model::FlatModel& flat, std::vector<engine::OutputPoint> output_points,
                                       std::size_t runs) const {
    return {flat, study.engine, std::move(output_points), runs, seed, parameters_for(runs), first_index()};
}

bool has_synthetic_data(const study::Study& study) {
    return std::ranges::any_of(study.data, [](const study::Dataset& dataset) { return dataset.block.is_synthetic; });
}

}  // namespace isard::analysis

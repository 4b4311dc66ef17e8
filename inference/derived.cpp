#include "inference/derived.hpp"

namespace isard::inference {

std::vector<std::vector<double>> DerivedQuantities::of(const Particles& particles) const {
    std::vector<std::vector<double>> columns(names.size());
    for (std::size_t particle = 0; particle < particles.size() && !names.empty(); ++particle) {
        const std::vector<double> row = compute(particles.at(particle));
        for (std::size_t i = 0; i < columns.size(); ++i) columns[i].push_back(row[i]);
    }
    return columns;
}

}  // namespace isard::inference

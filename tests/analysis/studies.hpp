#pragma once

#include "inference/fit.hpp"
#include "study/study.hpp"

namespace isard::analysis {

/// `settings` are a study file's lines, but for its model. `data` is the text of data.csv.
inline study::Study study_from(const std::string& model, const std::string& settings = {},
                               const std::string& data = {}) {
    InputFiles files(InputFiles::Contents{
        {"study.toml", "model = 'herd.model'\n" + settings}, {"herd.model", model}, {"data.csv", data}});
    return study::Study::read("study.toml", files);
}

/// Equally weighted draws of one parameter, as if from simulations 0, 1, ...
inline inference::Particles draws_of(const std::vector<double>& values) {
    inference::Particles draws;
    draws.values.resize(1);
    for (const double value : values) draws.add(draws.size(), 0, 1, {&value, 1});
    draws.rescale_weights();
    return draws;
}

/// Each animal dies at `rate`, so that those left at time t are binomial with probability exp(-rate t).
inline const std::string death_model = R"(
    param rate = 0.1
    param herd = 100
    states I
    infected I
    init I = herd
    flow death: I -> out at rate
)";

}  // namespace isard::analysis

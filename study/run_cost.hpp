#pragma once

#include "inference/state_space_model.hpp"
#include "study/study.hpp"

namespace isard::study {

/// `flat` is the study's, with its fitted parameters free. The output points are in order of time.
inference::RunCost run_cost(const Study& study, const model::FlatModel& flat,
                            std::span<const engine::OutputPoint> output_points);

}  // namespace isard::study

#pragma once

#include "results/report/figures/diagram.hpp"
#include "study/study.hpp"

namespace isard::results {

/// The flows, births and moves that act in the study. The states are ordered so that the arrows are short.
Diagram diagram_of(const study::Study& study);

}  // namespace isard::results

#pragma once

#include "results/tables/document.hpp"
#include "study/study.hpp"

namespace isard::results {

/// What was understood of a study: its data, its model, its parameters and the fit that it asks for.
Document study_document(const study::Study& study);

/// The same for a study without a model, whose simulator gets those parameters.
Document statistics_document(const study::Study& study, const std::vector<std::string>& parameters);

}  // namespace isard::results

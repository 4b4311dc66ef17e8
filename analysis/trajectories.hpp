#pragma once

#include "study/study.hpp"

namespace isard::analysis {

/// What a simulation reports for each run: at each time, for each selection of levels, every observable.
struct TrajectoryLayout {
    using Selections = std::vector<std::vector<std::string>>;

    /// A name that is no stratum, or is given twice, is an InputError.
    static TrajectoryLayout of(const study::Study& study, std::vector<double> times,
                               const std::vector<std::string>& strata);

    /// Every observable for the first selection, then for the second, ...
    [[nodiscard]] std::vector<model::OutputRequest> outputs() const;

    Timeline timeline;
    std::vector<double> times;
    std::vector<std::string> strata;
    Selections selections;  ///< every combination of their levels
    std::vector<std::string> observables;
};

}  // namespace isard::analysis

#pragma once

#include "study/study.hpp"

namespace isard::workflows {

/// Times as the user wrote them: a list, or a range.
struct TimesRequest {
    std::vector<std::string> at;
    std::string from;
    std::string until;
    std::string every;

    [[nodiscard]] bool is_empty() const { return at.empty() && from.empty() && until.empty() && every.empty(); }
};

/// Rising and without repeats. A range has its ends; by default it starts at `first` and its step is `step`, or for a
/// step of 0 a round one that gives a few dozen times.
std::vector<double> resolve_times(const study::Study& study, const TimesRequest& request, double first, double step);

}  // namespace isard::workflows

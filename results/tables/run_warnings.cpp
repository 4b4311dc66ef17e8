#include "results/tables/run_warnings.hpp"

#include <fmt/core.h>

#include "support/words.hpp"

namespace isard::results {

Messages run_warnings(const analysis::RunDiagnostics& diagnostics) {
    const auto& [runs, failed, negative] = diagnostics;
    Messages messages;
    if (failed.count > 0) {
        messages.warnings.push_back(
            fmt::format("{} of {} failed, and have no values from then on. The first is run {}: {}.",
                        with_commas(failed.count), count_of(runs, "run"), failed.first_run + 1, failed.first_error));
    }
    if (negative.count > 0) {
        messages.warnings.push_back(fmt::format("In {} of {} a compartment went below zero. The first: {}.",
                                                with_commas(negative.count), count_of(runs, "run"),
                                                negative.first_error));
    }
    return messages;
}

Messages replay_warnings(const analysis::RunDiagnostics& diagnostics) {
    if (diagnostics.negative.count == 0) return {};
    return {.warnings = {fmt::format("In {} of {} from the posterior a compartment goes below zero. The first: {}.",
                                     diagnostics.negative.count, count_of(diagnostics.runs, "run"),
                                     diagnostics.negative.first_error)}};
}

}  // namespace isard::results

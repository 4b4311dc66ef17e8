#include "results/tables/run_warnings.hpp"

#include <fmt/core.h>

#include "support/words.hpp"

namespace isard::results {

namespace {

/// `runs` is such as "3 of 100 runs".
std::string range_warning(const std::string& runs, const analysis::RunErrorCount& found) {
    if (found.first_kind != engine::RunError::Kind::underflow)
        return fmt::format("In {} a compartment went below zero. The first: {}.", runs, found.first_error);
    return fmt::format(
        "In {} an amount fell below 1e-240, too small for the solver, and so came back too soon. The first: {}. In a "
        "real population it would have died out; use a stochastic engine, or add a small inflow from outside.",
        runs, found.first_error);
}

}  // namespace

Messages run_warnings(const analysis::RunDiagnostics& diagnostics) {
    const auto& [runs, failed, negative] = diagnostics;
    Messages messages;
    if (failed.count > 0) {
        messages.warnings.push_back(
            fmt::format("{} of {} failed, and have no values from then on. The first is run {}: {}.",
                        with_commas(failed.count), count_of(runs, "run"), failed.first_run + 1, failed.first_error));
    }
    if (negative.count > 0) {
        messages.warnings.push_back(
            range_warning(with_commas(negative.count) + " of " + count_of(runs, "run"), negative));
    }
    return messages;
}

Messages replay_warnings(const analysis::RunDiagnostics& diagnostics) {
    if (diagnostics.negative.count == 0) return {};
    const std::string runs =
        fmt::format("{} of {} from the posterior", diagnostics.negative.count, count_of(diagnostics.runs, "run"));
    return {.warnings = {range_warning(runs, diagnostics.negative)}};
}

}  // namespace isard::results

#pragma once

#include <optional>

#include "inference/fit.hpp"
#include "results/tables/document.hpp"
#include "study/study.hpp"
#include "workflows/context.hpp"

namespace isard::workflows {

/// A model, a study or a fit to run, and where its parameters come from.
struct SetupRequest {
    std::string path;
    study::Overrides overrides;
    std::string posterior;  ///< a fit, if `path` is not one itself
    std::optional<double> threshold;
    std::optional<std::uint64_t> seed;  ///< by default the study's
};

/// Times as the user wrote them: a list, or a range.
struct TimesRequest {
    std::vector<std::string> at;
    std::string from;
    std::string until;
    std::string every;

    [[nodiscard]] bool is_empty() const { return at.empty() && from.empty() && until.empty() && every.empty(); }
};

struct SimulationSetup {
    static SimulationSetup open(const SetupRequest& request, const Context& context);

    /// Each run's values of `drawn`, one run after another.
    [[nodiscard]] std::vector<double> parameters_for(std::size_t runs) const;
    /// Runs at a fit's parameters must not repeat the chance of its own simulations.
    [[nodiscard]] std::uint64_t first_index() const { return drawn.empty() ? 0 : first_fresh_index; }
    static constexpr std::uint64_t first_fresh_index = std::uint64_t{1} << 47U;

    study::Study study;
    std::uint64_t seed = 1;
    std::vector<std::string> drawn;  ///< the parameters that come from a posterior
    inference::Particles particles;  ///< with only their values
    Messages messages;
    bool is_synthetic = false;  ///< the posterior rests on synthetic data
};

/// Rising and without repeats. A range has its ends; by default it starts at `first` and its step is `step`, or for a
/// step of 0 a round one that gives a few dozen times.
std::vector<double> resolve_times(const study::Study& study, const TimesRequest& request, double first, double step);

/// "time", and "date" if the timeline has dates; and their values.
void add_time_columns(std::vector<std::string>& columns, const Timeline& timeline);
void add_time_values(std::vector<results::Value>& row, const Timeline& timeline, double time);

bool has_synthetic_data(const study::Study& study);

}  // namespace isard::workflows

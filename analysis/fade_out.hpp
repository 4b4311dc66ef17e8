// Fade-out: the extinction of infection in a run. An infection may return from outside, so a run that ends only
// shortly after its last case is right-censored, and is not counted as faded out.
#pragma once

#include <optional>
#include <span>

#include "analysis/intervals.hpp"
#include "model/flat_model.hpp"
#include "support/statistics.hpp"

namespace isard::analysis {

/// Adds an output that is 1 while any infection is present, and otherwise 0. Returns false if no state is infected.
/// Amounts that decay never reach 0, so under half an animal, or a millionth in a pool, counts as none.
bool add_presence_output(model::FlatModel& flat);

/// When one run held infection.
struct InfectionHistory {
    /// `present` is not 0 at each of the rising `times` at which there was any.
    InfectionHistory(std::span<const double> times, std::span<const double> present);

    std::optional<double> arrival;
    std::optional<double> fade_out;  ///< the start of the last stretch without infection, if the run ends in one
    double longest_absence = 0;      ///< the longest stretch without infection after which it came back
};

struct FadeOutCounts {
    std::size_t never_infected = 0;
    std::size_t persisting = 0;
    /// Without infection at the end, but for less than `min_absence`, so that it might yet return.
    std::size_t censored = 0;
    std::size_t returned = 0;  ///< runs in which it came back at least once
    double min_absence = 0;
    std::vector<double> durations;  ///< from arrival to fade-out, for each of the other runs
};

/// By default `min_absence` is the longest stretch after which infection returned in any run.
FadeOutCounts count_fade_outs(std::span<const InfectionHistory> histories, double end,
                              std::optional<double> min_absence = {});

/// Probabilities over runs, with 95% intervals.
struct FadeOut {
    struct Within {
        double span = 0;        ///< from arrival, in the model's unit
        std::size_t years = 0;  ///< the same span, if the runs are long enough to count in years; otherwise 0
        IntervalEstimate probability;
    };
    IntervalEstimate faded_out;
    IntervalEstimate persisting;
    IntervalEstimate censored;
    IntervalEstimate never_infected;
    IntervalEstimate returned;
    std::vector<Within> faded_out_within;  ///< for spans that double
    std::size_t faded_out_runs = 0;
    Summary duration;  ///< from arrival to fade-out, in those runs
    double min_absence = 0;
    bool is_min_absence_given = false;
};

FadeOut estimate_fade_out(std::span<const InfectionHistory> histories, const Timeline& timeline, double end,
                          std::optional<double> min_absence);

}  // namespace isard::analysis

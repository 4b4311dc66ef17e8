#include "analysis/fade_out.hpp"

#include <algorithm>
#include <cmath>

namespace isard::analysis {

bool add_presence_output(model::FlatModel& flat) {
    constexpr double min_animals = 0.5;
    constexpr double min_in_pools = 1e-6;
    expr::Graph& graph = flat.graph;
    expr::NodeId animals = expr::Graph::zero;
    expr::NodeId in_pools = expr::Graph::zero;
    for (std::size_t i = 0; i < flat.compartments.size(); ++i) {
        if (!flat.compartments[i].infected) continue;
        const expr::NodeId amount = graph.input(expr::Input::Kind::compartment, i);
        if (flat.compartments[i].is_pool) {
            in_pools = graph.add(in_pools, amount);
        } else {
            animals = graph.add(animals, amount);
        }
    }
    const auto reaches = [&](expr::NodeId sum, double threshold) {
        return graph.make(expr::Op::less_equal, graph.constant(threshold), sum);
    };
    const expr::NodeId present =
        graph.make(expr::Op::logical_or, reaches(animals, min_animals), reaches(in_pools, min_in_pools));
    if (present != expr::Graph::zero) flat.outputs.push_back({"infection present", present});
    return present != expr::Graph::zero;
}

InfectionHistory::InfectionHistory(std::span<const double> times, std::span<const double> present) {
    for (std::size_t i = 0; i < times.size(); ++i) {
        if (present[i] == 0) {
            if (arrival && !fade_out) fade_out = times[i];
            continue;
        }
        if (!arrival) arrival = times[i];
        if (fade_out) longest_absence = std::max(longest_absence, times[i] - *fade_out);
        fade_out.reset();
    }
}

FadeOutCounts count_fade_outs(std::span<const InfectionHistory> histories, double end,
                              std::optional<double> min_absence) {
    FadeOutCounts counts;
    for (const InfectionHistory& history : histories)
        counts.min_absence = std::max(counts.min_absence, history.longest_absence);
    counts.min_absence = min_absence.value_or(counts.min_absence);
    for (const InfectionHistory& history : histories) {
        counts.returned += history.longest_absence > 0 ? 1 : 0;
        if (!history.arrival) {
            ++counts.never_infected;
        } else if (!history.fade_out) {
            ++counts.persisting;
        } else if (end - *history.fade_out < counts.min_absence) {
            ++counts.censored;
        } else {
            counts.durations.push_back(*history.fade_out - *history.arrival);
        }
    }
    return counts;
}

FadeOut estimate_fade_out(std::span<const InfectionHistory> histories, const Timeline& timeline, double end,
                          std::optional<double> min_absence) {
    constexpr double min_spans_in_run = 4;  // so that the span doubles at least once before the end
    constexpr std::size_t max_multiple = 64;
    const FadeOutCounts counts = count_fade_outs(histories, end, min_absence);
    const auto proportion = [&](std::size_t count) {
        return estimate_proportion(static_cast<double>(count), static_cast<double>(histories.size()));
    };
    FadeOut fade_out{.faded_out = proportion(counts.durations.size()),
                     .persisting = proportion(counts.persisting),
                     .censored = proportion(counts.censored),
                     .never_infected = proportion(counts.never_infected),
                     .returned = proportion(counts.returned),
                     .faded_out_runs = counts.durations.size(),
                     .duration = summarise(counts.durations),
                     .min_absence = counts.min_absence,
                     .is_min_absence_given = min_absence.has_value()};
    const double year = timeline.units_per_year();
    const bool in_years = end > min_spans_in_run * year;
    const double shortest = in_years ? year : std::pow(10.0, std::floor(std::log10(end / min_spans_in_run)));
    for (std::size_t multiple = 1; multiple <= max_multiple; multiple *= 2) {
        const double span = static_cast<double>(multiple) * shortest;
        if (span >= end) break;
        const auto count = std::ranges::count_if(counts.durations, [&](double duration) { return duration <= span; });
        fade_out.faded_out_within.push_back(
            {span, in_years ? multiple : 0, proportion(static_cast<std::size_t>(count))});
    }
    return fade_out;
}

}  // namespace isard::analysis

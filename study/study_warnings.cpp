#include "study/study_warnings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "study/methods.hpp"
#include "support/words.hpp"

namespace isard::study {
namespace {

/// The binomial engine sees a season only on the days when its steps begin.
void warn_of_seasons(const model::FlatModel& flat, std::vector<std::string>& warnings) {
    constexpr int days = 4 * 365 + 1;
    const double days_per_step = flat.step * flat.timeline.days_per_unit();
    if (days_per_step <= 1.001) return;
    for (const model::Season& season : flat.seasons) {
        double held = 0;
        double seen = 0;
        for (int day = 0; day < days; ++day) {
            held += season.contains(*flat.timeline.start + std::chrono::days(day)) ? 1 : 0;
            seen += season.contains(flat.timeline.date_at(std::floor(day / days_per_step) * flat.step)) ? 1 : 0;
        }
        if (std::abs(seen - held) <= 0.15 * held) continue;
        warnings.push_back(
            fmt::format("The season {} has {:.0f} days a year, but steps of {:.3g} days see {:.0f}. Use a shorter "
                        "step, or another engine.",
                        season.name, held / 4, days_per_step, seen / 4));
    }
}

/// What enters a pool in a step does not decay in it, so its level is too high by half of rate times step.
void warn_of_pools(const model::FlatModel& flat, std::vector<std::string>& warnings) {
    std::set<std::string> named;
    for (const model::Flow& flow : flat.flows) {
        if (!flow.from || !flow.per_head || !flat.compartments[*flow.from].is_pool) continue;
        const double decay = flat.graph.constant_value(flow.rate).value_or(0) * flat.step;
        if (!(decay > 0.2) || !named.insert(flat.compartments[*flow.from].state).second) continue;
        warnings.push_back(
            fmt::format("{}: {} decays so fast that this step keeps it {:.2g} times as full as continuous time would. "
                        "Use a shorter step, or another engine.",
                        flow.place.label(), flat.compartments[*flow.from].state, decay / -std::expm1(-decay)));
    }
}

/// As when a year is written for a date.
void warn_of_drawn_times(const Study& study, const model::FlatModel& flat, std::vector<std::string>& warnings) {
    double last = -1;
    for (const Dataset& dataset : study.data) last = std::max(last, dataset.survey.records.back().time);
    for (const model::Event& event : flat.events) {
        const expr::Node& time = flat.graph[event.value];
        if (event.trigger != model::Event::Trigger::once || time.op != expr::Op::input) continue;
        if (last < 0 || study.prior[time.input.index].lower() <= last) continue;
        warnings.push_back(fmt::format(
            "The prior of {} puts its event after the last observation in every run. Write dates as YYYY-MM-DD.",
            flat.parameters[time.input.index]));
    }
}

void warn_of_fixed_times(const model::FlatModel& flat, std::vector<std::string>& warnings) {
    if (!flat.timeline.start || flat.timeline.unit == TimeUnit::days) return;
    const int start = year_of(*flat.timeline.start);
    for (const model::Event& event : flat.events) {
        const double time = flat.graph.constant_value(event.value).value_or(-1);
        if (event.trigger != model::Event::Trigger::once || time != std::floor(time) || time < std::max(start, 1000) ||
            time > start + 100)
            continue;
        warnings.push_back(
            fmt::format("{}: this event comes {} {} after the start. If a year is meant, write {}-01-01.",
                        event.place.label(), time, unit_name(flat.timeline.unit), time));
    }
}

void note_unused_by_likelihood(const Study& study, const SurveySimulator& simulator,
                               const inference::Settings& settings, std::vector<std::string>& notes) {
    for (const Dataset& dataset : study.data) {
        if (dataset.block.weight == 1) continue;
        notes.push_back(fmt::format("The weight of {} belongs to distances. The likelihood counts those data in full.",
                                    dataset.block.source.path));
    }
    if (study.gives_simulations && settings.simulations == inference::max_simulations &&
        study.fit.simulations != settings.simulations) {
        notes.push_back(fmt::format(
            "The study's number of simulations is for the method {}, so it does not cap this fit.", study.fit.method));
    }
    if (settings.particles > 0 && !simulator.is_random())
        notes.emplace_back("The model has no randomness, so it needs no filter and no particles.");
}

}  // namespace

Messages study_warnings(const Study& study) {
    const std::vector<model::OutputRequest> outputs = model::outputs_named(study.model.observables());
    const model::FlatModel flat = study.flatten(study.prior.names(), outputs);
    Messages found{{}, {flat.warnings.begin(), flat.warnings.end()}};
    if (study.engine == engine::Kind::binomial) {
        warn_of_seasons(flat, found.warnings);
        warn_of_pools(flat, found.warnings);
    }
    warn_of_fixed_times(flat, found.warnings);
    warn_of_drawn_times(study, flat, found.warnings);
    return found;
}

Messages fit_warnings(const Study& study, const SurveySimulator& simulator, const inference::Settings& settings) {
    Messages found;
    if (sampler_for(settings).description().offers.exact)
        note_unused_by_likelihood(study, simulator, settings, found.notes);
    if (!simulator.unused_parameters().empty()) {
        found.warnings.push_back(
            fmt::format("Nothing that is fitted depends on {}, so the posterior there is only the prior.",
                        listed(simulator.unused_parameters())));
    }
    const auto is_noiseless = [](const Dataset& dataset) {
        return dataset.observation_model.kind == ObservationModel::Kind::none;
    };
    if (study.engine == engine::Kind::ode && std::ranges::all_of(study.data, is_noiseless)) {
        found.warnings.emplace_back(
            "Neither the ODE nor the data have any noise, so the posterior's width comes from the tolerance alone, and "
            "is no measure of uncertainty. Give the data a noise.");
    }
    return found;
}

}  // namespace isard::study

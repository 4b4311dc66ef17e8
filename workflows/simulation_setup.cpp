#include "workflows/simulation_setup.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "inference/posterior.hpp"
#include "results/report/diagnostics.hpp"
#include "study/study_warnings.hpp"
#include "study/survey_simulator.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"
#include "support/words.hpp"
#include "workflows/run/open_fit.hpp"
#include "workflows/run/prepared_study.hpp"

namespace isard::workflows {
namespace {

constexpr double max_times = 2e6;

std::string parameter_set_by(const study::Study& study, const std::string& set) {
    return study.model.find_parameter({set.substr(0, set.find('=')), {}});
}

study::Study stored_study(const results::RunManifest& manifest, const study::Overrides& overrides) {
    require_study(manifest);
    InputFiles files(manifest.files);
    study::Study study = study::Study::read(manifest.study, files, {manifest.sets, manifest.engine, manifest.step});
    study.apply(overrides);
    return study;
}

void take_posterior(SimulationSetup& setup, const results::FitFile& file, const SetupRequest& request,
                    const Context& context) {
    inference::Sample sample =
        inference::posterior_sample(file.fit, *file.table, request.threshold, {}, context.threads);
    setup.particles = std::move(sample.particles);
    const std::vector<std::vector<double>> columns = std::exchange(setup.particles.values, {});
    for (std::size_t p = 0; p < columns.size(); ++p) {
        const std::string name = setup.study.model.find_parameter({file.fit.parameters[p], Place::named(file.path)});
        if (std::ranges::any_of(request.overrides.sets,
                                [&](const std::string& set) { return parameter_set_by(setup.study, set) == name; }))
            continue;
        setup.drawn.push_back(name);
        setup.particles.values.push_back(columns[p]);
    }
    setup.messages = results::messages_for(sample.diagnostics);
    if (!setup.drawn.empty())
        setup.messages.notes.push_back(
            fmt::format("Each run draws {} from the posterior in {}.", listed(setup.drawn), file.path));
    if (file.manifest.study.empty()) return;
    const study::Study fitted = stored_study(file.manifest, {});
    setup.is_synthetic = has_synthetic_data(fitted);
    const Timeline& theirs = fitted.model.timeline();
    if (theirs.unit == setup.study.model.timeline().unit && theirs.start == setup.study.model.timeline().start) return;
    setup.messages.warnings.push_back(fmt::format(
        "The model in {} has another unit of time or another start, so its parameters may mean something else here.",
        file.path));
}

double round_step_for(double span, const Timeline& timeline) {
    const double year = timeline.units_per_year();
    if (span >= 10 * year && span <= 100 * year) return year;
    const double decade = std::pow(10.0, std::floor(std::log10(span / 20)));
    return span / decade > 100 ? 5 * decade : span / decade > 50 ? 2 * decade : decade;
}

/// From `first`, and short of `last`. They are rounded, so that three steps of 0.1 come to 0.3.
std::vector<double> even_times(double first, double last, double step) {
    std::vector<double> times;
    for (int i = 0; first + i * step < last - 1e-9 * step; ++i)
        times.push_back(plain_number(fmt::format("{:.14g}", first + i * step)).value());
    return times;
}

/// `first`, and then `last`'s day in each year between, so that a seasonal course is always seen in one season.
std::vector<double> yearly_times(double first, double last, const Timeline& timeline) {
    std::vector<double> times{first};
    const Date end = timeline.date_at(last);
    for (int year = year_of(timeline.date_at(first)); year < year_of(end); ++year) {
        const double time = timeline.time_of(date_in_year(year, day_of_year(end)));
        if (time > first) times.push_back(time);
    }
    return times;
}

}  // namespace

bool has_synthetic_data(const study::Study& study) {
    return std::ranges::any_of(study.data, [](const study::Dataset& dataset) { return dataset.block.is_synthetic; });
}

SimulationSetup SimulationSetup::open(const SetupRequest& request, const Context& context) {
    const bool is_fit = is_fit_path(request.path);
    if (is_fit && !request.posterior.empty())
        throw InputError("two fits are given", "with --posterior, name a model or a study to run");
    std::optional<results::FitFile> file;
    if (is_fit || !request.posterior.empty()) file = open_fit(is_fit ? request.path : request.posterior, context);
    if (request.threshold && !file) throw InputError("a threshold needs a fit", "add --posterior FIT.h5");
    InputFiles files;
    SimulationSetup setup{is_fit ? stored_study(file->manifest, request.overrides)
                                 : study::Study::read(request.path, files, request.overrides)};
    setup.seed = request.seed.value_or(setup.study.fit.seed);
    if (file) take_posterior(setup, *file, request, context);
    setup.messages.add(study::study_warnings(setup.study));
    return setup;
}

std::vector<double> SimulationSetup::parameters_for(std::size_t runs) const {
    return drawn.empty() ? std::vector<double>() : inference::equally_weighted(particles, seed, runs).by_rows();
}

std::vector<double> resolve_times(const study::Study& study, const TimesRequest& request, double first, double step) {
    std::vector<double> times;
    for (const std::string& text : request.at) times.push_back(study.time_from(text));
    if (request.until.empty() && (times.empty() || !request.from.empty() || !request.every.empty())) {
        throw InputError("no last time is given",
                         "add --until TIME, or list the times with --at; a time may be a date");
    }
    if (!request.until.empty()) {
        const double last = study.time_from(request.until);
        if (!request.from.empty()) first = study.time_from(request.from);
        if (last < first)
            throw InputError(fmt::format("the range would start {}, which is after --until",
                                         study::when_text(study.model.timeline(), first)),
                             "give a later time, or an earlier --from");
        if (parse_iso_date(trimmed(request.every)))
            throw InputError("--every is a length of time, not a date", "give it in the model's unit");
        const bool is_ours_to_choose = request.every.empty() && step == 0;
        step = !request.every.empty() ? study.time_from(request.every)
               : step > 0             ? step
               : last > first         ? round_step_for(last - first, study.model.timeline())
                                      : 1;
        if (!(step > 0) || (last - first) / step > max_times)
            throw InputError(fmt::format("that is over {:.0f} times", max_times), "give a larger --every");
        const Timeline& timeline = study.model.timeline();
        const bool is_yearly = is_ours_to_choose && timeline.start && step == timeline.units_per_year();
        std::ranges::copy(is_yearly ? yearly_times(first, last, timeline) : even_times(first, last, step),
                          std::back_inserter(times));
        times.push_back(last);
    }
    std::ranges::sort(times);
    times.erase(std::unique(times.begin(), times.end()), times.end());
    return times;
}

void add_time_columns(std::vector<std::string>& columns, const Timeline& timeline) {
    columns.emplace_back("time");
    if (timeline.start) columns.emplace_back("date");
}

void add_time_values(std::vector<results::Value>& row, const Timeline& timeline, double time) {
    row.emplace_back(results::Number{time, 6});
    if (timeline.start) row.emplace_back(format_date(timeline.date_at(time)));
}

}  // namespace isard::workflows

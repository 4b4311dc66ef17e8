#include "study/survey_simulator.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>

#include "model/randomness.hpp"
#include "model/reachable.hpp"
#include "study/run_cost.hpp"

namespace isard::study {
namespace {

std::vector<std::string> find_unused(model::FlatModel flat) {
    const std::vector<bool> is_read = model::inputs_read(flat, expr::Input::Kind::parameter, flat.parameters.size());
    std::vector<std::string> unused;
    for (std::size_t p = 0; p < is_read.size(); ++p) {
        if (!is_read[p]) unused.push_back(flat.parameters[p]);
    }
    return unused;
}

bool may_use_solver(engine::Kind kind, model::FlatModel flat) {
    if (kind != engine::Kind::exact) return kind == engine::Kind::ode;
    return std::ranges::any_of(flat.compartments, &model::Compartment::is_pool) ||
           model::inputs_read(flat, expr::Input::Kind::time, 1).front();
}

std::vector<bool> find_counts(const Study& study, const model::FlatModel& flat) {
    std::vector<bool> is_whole_parameter;
    for (std::size_t p = 0; p < study.prior.size(); ++p) is_whole_parameter.push_back(study.prior[p].is_integer());
    std::vector<bool> is_count;
    for (const model::Output& output : flat.outputs)
        is_count.push_back(model::is_count(flat, output.value, is_whole_parameter));
    return is_count;
}

}  // namespace

std::string series_name(const model::OutputRequest& output) {
    return output.selection.empty() ? output.formula
                                    : fmt::format("{} [{}]", output.formula, fmt::join(output.selection, ", "));
}

std::string when_text(const Timeline& timeline, double time) {
    return timeline.start ? "on " + format_date(timeline.date_at(time)) : fmt::format("at time {:.6g}", time);
}

std::string describe(const engine::RunError& run_error, const Timeline& timeline) {
    return fmt::format("{}: {} {}", run_error.place.label(), when_text(timeline, run_error.time), run_error.problem);
}

/// Turns the values that a batch's runs report into statistics, as they come.
class SurveySimulator::Observer {
public:
    Observer(const SurveySimulator& simulator, const inference::SimulationRequest& request)
        : simulator_(simulator),
          request_(request),
          size_(simulator.observations_.size()),
          progress_(request.indices.size()) {
        statistics.assign(progress_.size() * size_, std::numeric_limits<double>::quiet_NaN());
    }

    /// Surveys the run's values that are new, and returns its distance so far; infinity if it cannot be surveyed.
    double survey(std::size_t run, std::span<const double> values) {
        Progress& progress = progress_[run];
        const std::size_t parameters = simulator_.study_.prior.size();
        if (!simulator_.fixed_arguments_)
            arguments_ = simulator_.observation_arguments(request_.parameters.subspan(run * parameters, parameters));
        const std::vector<double>& arguments = simulator_.fixed_arguments_ ? *simulator_.fixed_arguments_ : arguments_;
        for (; progress.output_points < values.size() && !run_failures.contains(run); ++progress.output_points) {
            const std::size_t i = simulator_.observation_of_[progress.output_points];
            const inference::Observation& observed = simulator_.observations_[i];
            const Dataset& dataset = simulator_.study_.data[simulator_.dataset_of_[i]];
            const double argument = arguments[simulator_.dataset_of_[i]];
            double value = simulator_.expected(i, values[progress.output_points]);
            if (std::string why = simulator_.why_invalid(i, value, argument); !why.empty()) {
                run_failures[run] = std::move(why);
                break;
            }
            RandomStream random(request_.seed, Purpose::survey, request_.indices[run], static_cast<std::uint32_t>(i));
            if (request_.draw_survey) value = dataset.observation_model.draw(value, observed.tested, argument, random);
            statistics[run * size_ + i] = value;
            if (request_.may_stop_early()) progress.distance += request_.term(observed, value);
        }
        return run_failures.contains(run) ? std::numeric_limits<double>::infinity() : progress.distance;
    }

    std::vector<double> statistics;
    std::map<std::size_t, std::string> run_failures;  ///< by run

private:
    struct Progress {
        std::size_t output_points = 0;
        double distance = 0;
    };
    const SurveySimulator& simulator_;
    const inference::SimulationRequest& request_;
    std::size_t size_;
    std::vector<Progress> progress_;
    std::vector<double> arguments_;
};

SurveySimulator::SurveySimulator(const Study& study) : study_(study) {
    std::vector<engine::OutputPoint> output_points;
    std::map<std::string, std::size_t> series_by_name;
    for (std::size_t set = 0; set < study.data.size(); ++set) {
        const Dataset& dataset = study.data[set];
        for (const data::Record& record : dataset.survey.records) {
            const model::OutputRequest output{dataset.block.source.observable, record.selection, record.place};
            const auto [entry, is_new] = series_by_name.try_emplace(series_name(output), series_.size());
            if (is_new) series_.push_back(output);
            observations_.push_back({entry->first + " " + when_text(study.model.timeline(), record.time), record.value,
                                     dataset.block.weight, record.tested, entry->first, record.time});
            dataset_of_.push_back(set);
            output_points.push_back({record.time, entry->second});
        }
    }
    observation_of_.resize(output_points.size());
    std::iota(observation_of_.begin(), observation_of_.end(), 0);
    std::ranges::stable_sort(observation_of_, {}, [&](std::size_t i) { return output_points[i].time; });
    std::ranges::stable_sort(output_points, {}, &engine::OutputPoint::time);

    std::vector<model::OutputRequest> outputs = series_;
    for (const Dataset& dataset : study.data) {
        outputs.push_back({dataset.observation_model.argument_formula.empty()
                               ? "1"
                               : '(' + dataset.observation_model.argument_formula + ')',
                           {},
                           dataset.observation_model.place});
    }
    const model::FlatModel flat = study.flatten(study.prior.names(), outputs);
    check_observation_arguments(flat);
    std::vector<expr::NodeId> arguments;
    for (const model::Output& output : std::span(flat.outputs).last(study.data.size()))
        arguments.push_back(output.value);
    arguments_.emplace(flat.graph, arguments);
    if (std::ranges::all_of(arguments, [&](expr::NodeId id) { return flat.graph.constant_value(id).has_value(); }))
        fixed_arguments_ = observation_arguments({});
    unused_ = find_unused(flat);
    times_ = study.observation_times();
    is_random_ = study.engine != engine::Kind::ode && model::moves_animals(flat);
    uses_solver_ = may_use_solver(study.engine, flat);
    is_count_ = find_counts(study, flat);
    run_cost_ = run_cost(study, flat, output_points);
    engine_ = engine::make_engine(study.engine, flat, std::move(output_points));
}

void SurveySimulator::check_observation_arguments(const model::FlatModel& flat) const {
    for (std::size_t set = 0; set < study_.data.size(); ++set) {
        const ObservationModel& observation_model = study_.data[set].observation_model;
        const expr::NodeId argument = flat.outputs[series_.size() + set].value;
        if (!flat.graph.is_fixed_in_a_run(argument))
            throw InputError(observation_model.place, "a noise's argument cannot change during a run",
                             "use a number or a param");
        const std::string why = observation_model.why_invalid(0, 0, flat.graph.constant_value(argument).value_or(1));
        if (!why.empty())
            throw InputError(observation_model.place, "these data cannot be surveyed, since " + why,
                             "for no noise at all write noise = \"none\"");
    }
}

std::vector<double> SurveySimulator::observation_arguments(std::span<const double> parameters) const {
    if (fixed_arguments_) return *fixed_arguments_;
    return (*arguments_)([&](expr::Input input) { return parameters[input.index]; });
}

std::vector<double> SurveySimulator::noise_arguments(std::span<const double> parameters) const {
    const std::vector<double> by_dataset = observation_arguments(parameters);
    std::vector<double> arguments(dataset_of_.size());
    std::ranges::transform(dataset_of_, arguments.begin(), [&](std::size_t set) { return by_dataset[set]; });
    return arguments;
}

std::string SurveySimulator::row_name(std::size_t observation) const {
    const auto first = std::ranges::lower_bound(dataset_of_, dataset_of_[observation]) - dataset_of_.begin();
    const data::Record& record = dataset_of(observation).survey.records[observation - static_cast<std::size_t>(first)];
    return fmt::format("{} ({})", observations_[observation].label, record.place.label());
}

inference::SimulationResults SurveySimulator::run(const inference::SimulationRequest& request) const {
    const std::size_t size = observations_.size();
    Observer observer(*this, request);
    engine::Batch batch{request.seed, request.indices, request.parameters};
    if (request.may_stop_early()) {
        // The terms are added here in order of time, so the sum may round otherwise than the distance does.
        batch.should_stop = [&](std::size_t run, std::span<const double> values) {
            return observer.survey(run, values) > request.cutoff * (1 + 1e-9);
        };
    }
    const engine::Results results = engine_->run(batch);
    std::vector<bool> has_ended(request.indices.size());
    for (const std::size_t run : results.stopped_early) has_ended[run] = true;
    for (const engine::RunError& failure : results.failures) has_ended[failure.run] = true;
    for (std::size_t run = 0; run < has_ended.size(); ++run) {
        if (!has_ended[run]) observer.survey(run, std::span(results.values).subspan(run * size, size));
    }
    for (const engine::RunError& failure : results.failures)
        observer.run_failures[failure.run] = describe(failure, study_.model.timeline());
    inference::SimulationResults surveyed{std::move(observer.statistics), {}};
    for (auto& [run, message] : observer.run_failures)
        surveyed.failures.push_back({request.indices[run], std::move(message)});
    return surveyed;
}

std::vector<engine::RunError> SurveySimulator::warnings(const inference::SimulationRequest& request) const {
    return engine_->run({request.seed, request.indices, request.parameters}).warnings;
}

SurveySimulator SurveySimulator::with_data(std::span<const double> values) const {
    SurveySimulator other = *this;
    for (std::size_t i = 0; i < values.size(); ++i) other.observations_[i].value = values[i];
    return other;
}

double SurveySimulator::expected(std::size_t observation, double value) const {
    return dataset_of(observation).observation_model.expected(value, observations_[observation].tested);
}

std::string SurveySimulator::why_invalid(std::size_t observation, double expected, double argument) const {
    const Dataset& dataset = dataset_of(observation);
    const std::string why =
        dataset.observation_model.why_invalid(expected, observations_[observation].tested, argument);
    if (why.empty()) return {};
    return fmt::format("{}: {} cannot be surveyed, since {}", dataset.block.observe_place.label(),
                       observations_[observation].label, why);
}

void SurveySimulator::require_likelihood() const {
    for (const Dataset& dataset : study_.data) {
        if (dataset.observation_model.kind != ObservationModel::Kind::none) continue;
        throw InputError(dataset.observation_model.place, "a likelihood needs a noise for these data",
                         "give one, such as noise = \"poisson\" or noise = \"normal(5)\"; or use another distance. "
                         "For counts without error, use --method likelihood");
    }
    require_possible_values();
}

void SurveySimulator::require_possible_values() const {
    for (const Dataset& dataset : study_.data) {
        for (const data::Record& record : dataset.survey.records) {
            const bool is_fraction =
                dataset.observation_model.is_of_counts() && record.value != std::floor(record.value);
            if (!is_fraction &&
                (dataset.observation_model.kind != ObservationModel::Kind::log_normal || record.value > 0))
                continue;
            throw InputError(record.place, fmt::format("{} has no likelihood under this data's noise", record.value),
                             "poisson and negative-binomial need whole numbers, and log-normal needs values above 0");
        }
    }
}

double SurveySimulator::log_likelihood(std::span<const double> parameters, std::span<const double> values,
                                       std::span<const double> data) const {
    const std::vector<double> arguments = observation_arguments(parameters);
    double sum = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
        const std::size_t set = dataset_of_[i];
        sum += observations_[i].weight * study_.data[set].observation_model.log_probability(
                                             data[i], values[i], observations_[i].tested, arguments[set]);
    }
    return sum;
}

void SurveySimulator::draw_survey(std::uint64_t seed, std::uint64_t index, std::span<const double> parameters,
                                  std::span<double> values) const {
    const std::vector<double> arguments = observation_arguments(parameters);
    for (std::size_t i = 0; i < values.size(); ++i) {
        RandomStream random(seed, Purpose::survey, index, static_cast<std::uint32_t>(i));
        values[i] = study_.data[dataset_of_[i]].observation_model.draw(values[i], observations_[i].tested,
                                                                       arguments[dataset_of_[i]], random);
    }
}

}  // namespace isard::study

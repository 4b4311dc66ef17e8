#include "analysis/step_error.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <numeric>

#include "abc/distances/distance.hpp"
#include "analysis/replicates.hpp"
#include "analysis/simulation_setup.hpp"
#include "analysis/surveys.hpp"
#include "support/parallel.hpp"

namespace isard::analysis {
namespace {

/// Errors beyond these are too large. The first leaves room for the error of measuring one of 5%. The second is also
/// the most that a parameter can move, in standard deviations of its posterior.
constexpr double most_relative_error = 0.035;
constexpr double most_error_in_noise = 0.5;
/// A relative error is that of a value no smaller than this share of the output's largest. Otherwise every tail counts.
constexpr double least_share_of_peak = 0.2;
constexpr std::size_t batch = 64;

/// Roughly, in nanoseconds. It comes from the model alone, since a clock would make the choice of a step unrepeatable.
double time_of_run(const model::FlatModel& model, double end) {
    return (end / model.step + 1) * (30 + static_cast<double>(model.graph.size()) / 16);
}

double shorter_step(const model::FlatModel& model) {
    double step = model.step / 8;
    for (const model::Series& series : model.series) {
        for (std::size_t row = 1; row < series.times.size(); ++row)
            step = std::min(step, series.times[row] - series.times[row - 1]);
    }
    return std::max(step, model.step / 64);
}

/// Over pairs of runs, at one output point.
struct Sums {
    double count = 0, value = 0, shift = 0, squared_shift = 0, noise = 0;

    void add(const Sums& more) {
        count += more.count;
        value += more.value;
        shift += more.shift;
        squared_shift += more.squared_shift;
        noise += more.noise;
    }
    [[nodiscard]] double shift_variance() const {
        return std::max(0.0, (squared_shift - shift * shift / count) / (count - 1));
    }
};

class Comparison {
public:
    Comparison(const StepTest& test, const model::FlatModel& shorter)
        : test_(test),
          at_step_(engine::make_engine(engine::Kind::binomial, test.model, test.output_points)),
          at_shorter_(engine::make_engine(engine::Kind::binomial, shorter, test.output_points)),
          extrapolation_(test.model.step / (test.model.step - shorter.step)),
          sums_(test.output_points.size()) {}

    void run_up_to(std::size_t runs, const Execution& execution) {
        constexpr std::size_t most_tasks = 32;
        const std::size_t batches = (runs - runs_) / batch;
        std::vector parts(std::min(batches, most_tasks), std::vector<Sums>(sums_.size()));
        std::mutex lock;
        std::size_t done = 0;
        parallel_for(parts.size(), execution.threads, [&](std::size_t task) {
            for (std::size_t i = task; i < batches; i += parts.size()) {
                add_batch(runs_ + i * batch, parts[task]);
                const std::scoped_lock guard(lock);
                execution.progress(done += batch, runs - runs_);
            }
        });
        for (const std::vector<Sums>& part : parts) {
            for (std::size_t point = 0; point < part.size(); ++point) sums_[point].add(part[point]);
        }
        runs_ = runs;
    }

    /// The size of the error: what it is at least, what the points that clearly differ give, and what it may be.
    struct Sizes {
        double least = 0, found = 0, most = 0;
        StepError::Worst worst;
    };

    [[nodiscard]] Sizes sizes() const {
        // So that chance alone makes no point differ, however many there are.
        const double standard_errors = std::sqrt(14 + 2 * std::log(static_cast<double>(sums_.size())));
        std::vector<double> peaks(test_.model.outputs.size());
        for (std::size_t point = 0; point < sums_.size(); ++point) {
            double& peak = peaks[test_.output_points[point].output];
            peak = std::fmax(peak, std::abs(sums_[point].value / sums_[point].count));
        }
        const auto combine = [&](double& all, double own) {
            all = test_.survey != nullptr ? std::hypot(all, own) : std::max(all, own);
        };
        Sizes sizes;
        double largest = 0;
        for (std::size_t point = 0; point < sums_.size(); ++point) {
            const Sums& sums = sums_[point];
            const auto [time, output] = test_.output_points[point];
            const double mean = sums.value / sums.count;
            const double shift = extrapolation_ * sums.shift / sums.count;
            const double error = extrapolation_ * std::sqrt(sums.shift_variance() / sums.count);
            // The process's own scatter is noise to a fit too.
            double unit = test_.survey != nullptr ? std::sqrt(sums.noise / sums.count + sums.shift_variance() / 2) : 0;
            if (!(unit > 1e-6 * std::abs(mean))) {
                unit = std::max({std::abs(mean + shift), least_share_of_peak * peaks[output], std::abs(shift) / 100});
                if (test_.survey != nullptr) unit *= most_relative_error / most_error_in_noise;
            }
            if (sums.count < batch / 2.0 || !(unit > 0)) continue;
            combine(sizes.most, (std::abs(shift) + 2 * error) / unit);
            if (std::abs(shift) <= standard_errors * error) continue;
            combine(sizes.least, (std::abs(shift) - 2 * error) / unit);
            combine(sizes.found, std::abs(shift) / unit);
            if (std::abs(shift) / unit <= largest) continue;
            largest = std::abs(shift) / unit;
            // Extrapolation may pass 0 where the shorter step comes near it.
            const bool passes_zero = (mean + shift) * (mean + shift / extrapolation_) <= 0;
            sizes.worst = {test_.names[output], time, mean, mean + (passes_zero ? shift / extrapolation_ : shift)};
        }
        return sizes;
    }

private:
    void add_batch(std::size_t first, std::vector<Sums>& sums) const {
        const std::size_t width = test_.model.parameters.size();
        std::vector<std::uint64_t> indices(batch);
        std::iota(indices.begin(), indices.end(), first_fresh_index + first);
        std::vector<double> parameters(batch * width);
        for (std::size_t i = 0; i < parameters.size(); ++i)
            parameters[i] = test_.parameters[(first * width + i) % test_.parameters.size()];
        const std::vector<double> values = at_step_->run({1, indices, parameters}).values;
        const std::vector<double> finer = at_shorter_->run({2, indices, parameters}).values;
        for (std::size_t run = 0; run < batch; ++run) {
            std::vector<double> arguments;
            if (test_.survey != nullptr)
                arguments = test_.survey->noise_arguments(std::span(parameters).subspan(run * width, width));
            for (std::size_t point = 0; point < sums.size(); ++point) {
                const double value = values[run * sums.size() + point];
                const double shift = finer[run * sums.size() + point] - value;
                if (std::isfinite(shift))
                    sums[point].add({1, value, shift, shift * shift, noise_at(point, value + shift / 2, arguments)});
            }
        }
    }

    /// The survey's variance, in the model's units.
    [[nodiscard]] double noise_at(std::size_t point, double value, const std::vector<double>& arguments) const {
        if (test_.survey == nullptr) return 0;
        const std::size_t i = test_.survey->observation_at(point);
        const double tested = test_.survey->observations()[i].tested;
        const double variance =
            test_.survey->noise_of(i).variance(test_.survey->expected(i, value), tested, arguments[i]);
        return std::fmax(variance, 0) / std::pow(std::max(tested, 1.0), 2);
    }

    const StepTest& test_;
    std::unique_ptr<engine::Engine> at_step_;
    std::unique_ptr<engine::Engine> at_shorter_;
    double extrapolation_;
    std::vector<Sums> sums_;
    std::size_t runs_ = 0;
};

double limit_for(const StepTest& test) { return test.survey != nullptr ? most_error_in_noise : most_relative_error; }

/// Doubles the runs until the error is clearly above or below the limit, or they have had their time.
StepError measure_against(double limit, const StepTest& test, const Execution& execution) {
    const double time_wanted = test.survey != nullptr ? 2e9 : 4e8;
    const double most_time = 10 * time_wanted;
    const double end = test.output_points.back().time;
    model::FlatModel shorter = test.model;
    shorter.step = shorter_step(test.model);
    const double time_of_pair =
        time_of_run(test.model, end) + time_of_run(shorter, end) + 20 * static_cast<double>(test.output_points.size());
    StepError found{.step = test.model.step, .is_of_survey = test.survey != nullptr, .timeline = test.model.timeline};
    std::optional<Comparison> comparison;
    try {
        if (batch * time_of_pair <= most_time) comparison.emplace(test, shorter);
    } catch (const InputError&) {
        // The shorter step is beyond a limit of the engine, so only the rates can tell.
        comparison.reset();
    }
    for (std::size_t runs = 2 * batch; comparison; runs *= 2) {
        comparison->run_up_to(runs, execution);
        const Comparison::Sizes sizes = comparison->sizes();
        found.size = sizes.found;
        found.worst = sizes.found > limit ? std::optional(sizes.worst) : std::nullopt;
        found.is_settled = sizes.least > limit || (sizes.found <= limit && sizes.most < 1.4 * limit);
        if (found.is_settled || 2 * runs > test.most_runs || 2 * static_cast<double>(runs) * time_of_pair > time_wanted)
            break;
    }
    found.causes = step_causes(test.model, std::span(test.parameters).first(test.model.parameters.size()),
                               found.worst ? found.worst->time : end);
    return found;
}

}  // namespace

StepTest StepTest::of_outputs(const study::Study& study, const std::vector<std::string>& free,
                              std::vector<double> parameters, const std::vector<model::OutputRequest>& outputs,
                              const std::vector<double>& times) {
    constexpr std::size_t most_points = 2000;
    const std::size_t count = std::clamp<std::size_t>(most_points / outputs.size(), 1, times.size());
    std::vector<double> taken(count);
    for (std::size_t i = 0; i < count; ++i) taken[i] = times[(i + 1) * times.size() / count - 1];
    StepTest test{study.flatten(free, outputs), {}, output_points_at(taken, outputs.size()), std::move(parameters)};
    std::ranges::transform(outputs, std::back_inserter(test.names), study::series_name);
    return test;
}

StepTest StepTest::of_survey(const study::SurveySimulator& simulator, std::vector<double> parameters) {
    const study::Study& study = simulator.study();
    StepTest test = of_outputs(study, study.prior.names(), std::move(parameters), simulator.series(), {0});
    test.output_points.assign(simulator.output_points().begin(), simulator.output_points().end());
    test.survey = &simulator;
    test.most_runs = 2048;
    return test;
}

StepError measure_step(const StepTest& test, const Execution& execution) {
    return measure_against(limit_for(test), test, execution);
}

StepChoice choose_step(double longest, const std::function<StepTest(double step)>& test_at,
                       const Execution& execution) {
    constexpr double most_steps = 1e6;
    constexpr double most_shortening = 4096;
    // The error of a very long step says little about that of a short one, so it is then measured again.
    constexpr double most_at_once = 16;
    for (double step = longest;;) {
        const StepTest test = test_at(step);
        const double limit = limit_for(test) / 2;
        const StepError error = measure_against(limit, test, execution);
        if (!error.is_suspect()) return {step};
        const double factor = error.worst ? std::min(error.size / limit, most_at_once)
                                          : error.causes.fast_rate.value().per_step / StepCauses::fast_per_step;
        const double shortest = std::max(test.output_points.back().time / most_steps, longest / most_shortening);
        const double day = 1 / test.model.timeline.days_per_unit();
        const double before = step;
        while (step * factor > before && step / 2 >= shortest)
            step = step > 1.01 * day ? std::max(step / 2, day) : step / 2;
        if (step == before) return {step, false};
    }
}

StepChoice choose_step(const StepTest& test, const Execution& execution) {
    const auto test_at = [&](double step) {
        StepTest changed = test;
        changed.model.step = step;
        return changed;
    };
    return choose_step(test.model.step, test_at, execution);
}

std::vector<double> parameters_near_data(const study::SurveySimulator& simulator, const Execution& execution) {
    constexpr double time_wanted = 1e9;
    constexpr std::size_t kept = 16;
    const study::Study& study = simulator.study();
    const double affordable =
        time_wanted / (time_of_run(study.flatten(study.prior.names(), {}), simulator.observation_times().back()) +
                       100 * static_cast<double>(simulator.observations().size()));
    const PriorRuns runs(simulator, study.prior, static_cast<std::size_t>(std::clamp(affordable, 256.0, 2048.0)), true,
                         execution);
    const inference::DistanceTerm term = abc::distance_named("chi-square").term;
    std::vector<std::pair<double, std::size_t>> nearest;
    for (const std::size_t run : runs.finished) {
        double distance = 0;
        for (std::size_t i = 0; i < simulator.observations().size(); ++i)
            distance += term(simulator.observations()[i], runs.statistics_of(run)[i]);
        nearest.emplace_back(inference::capped_distance(distance), run);
    }
    std::ranges::sort(nearest);
    nearest.resize(std::clamp<std::size_t>(nearest.size(), 1, kept));
    std::vector<double> parameters;
    for (const auto& [distance, run] : nearest)
        std::ranges::copy(runs.parameters_of(run), std::back_inserter(parameters));
    return parameters;
}

}  // namespace isard::analysis

#include "workflows/replicates.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <memory>
#include <mutex>
#include <optional>

#include "inference/batch.hpp"
#include "study/survey_simulator.hpp"
#include "support/parallel.hpp"
#include "support/words.hpp"

namespace isard::workflows {
namespace {

/// How many runs had an run_error, and the first of them.
struct Tally {
    std::size_t count = 0;
    std::optional<engine::RunError> first;

    void add(const std::vector<engine::RunError>& run_errors, std::size_t first_run) {
        count += run_errors.size();
        if (run_errors.empty() || (first && first->run < first_run)) return;
        first = run_errors.front();
        first->run += first_run;
    }
};

}  // namespace

std::size_t checked_runs(std::uint64_t runs) {
    if (runs > 0 && runs <= inference::max_simulations) return runs;
    throw InputError(fmt::format("the number of runs is {}", runs),
                     fmt::format("give a number from 1 to {}", inference::max_simulations));
}

void require_room_for(double values) {
    constexpr double most = 1e8;
    if (values <= most) return;
    throw InputError(fmt::format("this would hold {:.3g} values in memory, and the limit is {:g}", values, most),
                     "ask for fewer runs or fewer times");
}

std::vector<double> strided(std::span<const double> values, std::size_t first, std::size_t stride) {
    std::vector<double> picked;
    for (std::size_t i = first; i < values.size(); i += stride) picked.push_back(values[i]);
    return picked;
}

std::vector<engine::OutputPoint> Replicates::output_points_at(const std::vector<double>& times, std::size_t outputs) {
    require_room_for(10 * static_cast<double>(times.size() * outputs));
    std::vector<engine::OutputPoint> output_points;
    for (const double time : times) {
        for (std::size_t output = 0; output < outputs; ++output) output_points.push_back({time, output});
    }
    return output_points;
}

void Replicates::run(const Context& context, Messages& messages, const Digest& digest, const TextSink& sink) const {
    constexpr std::size_t most_values = 1'500'000;
    const std::unique_ptr<engine::Engine> engine = engine::make_engine(kind, model, output_points);
    const std::size_t even_share = (runs / static_cast<std::size_t>(4 * thread_count(context.threads)) / 64 + 1) * 64;
    const std::size_t room = std::max<std::size_t>(most_values / output_points.size(), 1);
    const std::size_t batch =
        std::min({engine::Engine::efficient_batch, even_share, room < 64 ? room : room / 64 * 64});
    const std::size_t width = model.parameters.size();
    std::mutex lock;
    Tally failures;
    Tally warnings;
    std::size_t done = 0;
    const auto run_batch = [&](std::size_t task) {
        const std::size_t first = task * batch;
        std::vector<std::uint64_t> own(std::min(batch, runs - first));
        for (std::size_t i = 0; i < own.size(); ++i)
            own[i] = indices.empty() ? first_index + first + i : indices[first + i];
        const engine::Results results =
            engine->run({seed, own, std::span(parameters).subspan(first * width, own.size() * width)});
        std::string text = digest(first, results.values);
        const std::scoped_lock guard(lock);
        failures.add(results.failures, first);
        warnings.add(results.warnings, first);
        context.progress(done += own.size(), runs);
        return text;
    };
    parallel_in_order((runs + batch - 1) / batch, context.threads, run_batch, sink ? sink : [](std::string_view) {});

    const auto described = [&](const engine::RunError& run_error) {
        const std::string values =
            inference::describe_values(model.parameters, std::span(parameters).subspan(run_error.run * width, width));
        return study::describe(run_error, model.timeline) + (values.empty() ? "" : ", with " + values);
    };
    if (failures.count == runs) {
        throw InputError(described(*failures.first),
                         runs == 1 ? "mend that line, or the values that it uses"
                                   : "every run failed; mend that line, or the values that it uses");
    }
    if (failures.first) {
        messages.warnings.push_back(fmt::format(
            "{} of {} failed, and have no values from then on. The first is run {}: {}.", with_commas(failures.count),
            count_of(runs, "run"), failures.first->run + 1, described(*failures.first)));
    }
    if (warnings.first) {
        messages.warnings.push_back(fmt::format("In {} of {} a compartment went below zero. The first: {}.",
                                                with_commas(warnings.count), count_of(runs, "run"),
                                                described(*warnings.first)));
    }
}

std::vector<double> Replicates::collect(const Context& context, Messages& messages) const {
    require_room_for(static_cast<double>(runs) * static_cast<double>(output_points.size()));
    std::vector<double> all(runs * output_points.size());
    run(context, messages, [&](std::size_t first, std::span<const double> values) {
        std::ranges::copy(values, all.data() + first * output_points.size());
        return std::string();
    });
    return all;
}

}  // namespace isard::workflows

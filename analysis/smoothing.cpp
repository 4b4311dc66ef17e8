#include "analysis/smoothing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <mutex>
#include <numeric>

#include "analysis/limits.hpp"
#include "engine/ensemble.hpp"
#include "likelihood/sampler_state.hpp"
#include "study/interval_seed.hpp"
#include "support/parallel.hpp"

namespace isard::analysis {
namespace {

struct StoredTrajectory {
    std::vector<std::uint64_t> streams;
    std::vector<double> expected;
};

[[noreturn]] void refuse_to_smooth(const std::string& path) {
    throw InputError(fmt::format("the trajectories stored in '{}' cannot be run again", path), replay_hint);
}

class Smoother {
public:
    Smoother(const Replicates& runs, const StoredFit& stored, const study::SurveySimulator& simulator)
        : runs_(runs), simulator_(simulator), fit_seed_(stored.fit.settings.seed), stored_(runs.runs) {
        stored.table.for_rows(runs.indices, [&](std::size_t i, const inference::Block& block, std::size_t row) {
            const std::span<const double> expected = block.statistics_of(row);
            stored_[i] = {
                likelihood::SamplerState::read(block.sampler_state_of(row), stored.fit.parameters.size()).streams,
                {expected.begin(), expected.end()}};
            if (stored_[i].streams.size() != simulator.observation_times().size()) refuse_to_smooth(stored.path);
        });
        // The observations' own points come too, to show that the run is the stored one.
        std::vector<engine::OutputPoint> points = runs.output_points;
        std::ranges::copy(simulator.output_points(), std::back_inserter(points));
        origins_.resize(points.size());
        std::iota(origins_.begin(), origins_.end(), 0);
        std::ranges::stable_sort(origins_, {}, [&](std::size_t i) { return points[i].time; });
        std::ranges::stable_sort(points, {}, &engine::OutputPoint::time);
        engine_ = engine::make_engine(runs.kind, runs.model, std::move(points));
    }

    /// Runs from `first` on, as many as there are errors. It gives each run its values, and its error if it has one.
    void run(std::size_t first, std::span<double> values, std::span<std::string> errors) const {
        const engine::Ensemble ensemble = finished_ensemble(first, errors.size());
        const std::size_t asked = runs_.output_points.size();
        for (const engine::RunError& failure : ensemble.failures())
            errors[failure.run] = study::describe(failure, runs_.model.timeline);
        for (std::size_t slot = 0; slot < errors.size(); ++slot) {
            const std::span<double> own = values.subspan(slot * asked, asked);
            bool is_stored_run = true;
            for (std::size_t point = 0; point < origins_.size(); ++point) {
                if (origins_[point] < asked) {
                    own[origins_[point]] = ensemble.value(slot, point);
                } else {
                    is_stored_run &= is_as_stored(first + slot, origins_[point] - asked, ensemble.value(slot, point));
                }
            }
            if (is_stored_run) continue;
            std::ranges::fill(own, std::numeric_limits<double>::quiet_NaN());
            errors[slot] = not_repeated;
        }
    }

    static constexpr std::string_view not_repeated = "it does not repeat its stored trajectory";

private:
    [[nodiscard]] engine::Ensemble finished_ensemble(std::size_t first, std::size_t count) const {
        const std::vector<double>& times = simulator_.observation_times();
        std::vector<std::uint64_t> streams(count);
        const auto streams_in = [&](std::size_t interval) {
            for (std::size_t slot = 0; slot < count; ++slot) streams[slot] = stored_[first + slot].streams[interval];
            return std::span(streams);
        };
        const std::size_t width = runs_.model.parameters.size();
        engine::Ensemble ensemble(*engine_, {study::interval_seed(fit_seed_, 0), streams_in(0),
                                             std::span(runs_.parameters).subspan(first * width, count * width)});
        for (std::size_t interval = 0; interval < times.size(); ++interval) {
            if (interval > 0) ensemble.reseed(study::interval_seed(fit_seed_, interval), streams_in(interval));
            ensemble.advance_to(times[interval]);
        }
        std::iota(streams.begin(), streams.end(), first);
        ensemble.reseed(study::interval_seed(runs_.seed, times.size()), streams);
        ensemble.advance_to(std::numeric_limits<double>::infinity());
        return ensemble;
    }

    [[nodiscard]] bool is_as_stored(std::size_t run, std::size_t point, double value) const {
        constexpr double tolerance = 1e-4;  // a solver's steps depend on where the run ends
        const std::size_t observation = simulator_.observation_at(point);
        const double stored = stored_[run].expected[observation];
        return std::abs(simulator_.expected(observation, value) - stored) <= tolerance * (tolerance + std::abs(stored));
    }

    const Replicates& runs_;
    const study::SurveySimulator& simulator_;
    std::uint64_t fit_seed_;
    std::vector<StoredTrajectory> stored_;
    /// For each of the engine's points, its position among those asked for and then the observations'.
    std::vector<std::size_t> origins_;
    std::unique_ptr<engine::Engine> engine_;
};

}  // namespace

ReplicateValues smoothed_trajectories(const Replicates& runs, const StoredFit& stored,
                                      const study::SurveySimulator& simulator, const Execution& execution) {
    constexpr std::size_t batch = 64;
    const std::size_t points = runs.output_points.size();
    require_memory_for(static_cast<double>(runs.runs) *
                       static_cast<double>(points + 2 * stored.fit.observations.size()));
    const Smoother smoother(runs, stored, simulator);
    ReplicateValues found{std::vector<double>(runs.runs * points), {.runs = runs.runs}};
    std::vector<std::string> errors(runs.runs);
    std::mutex lock;
    std::size_t done = 0;
    parallel_for((runs.runs + batch - 1) / batch, execution.threads, [&](std::size_t task) {
        const std::size_t first = task * batch;
        const std::size_t count = std::min(batch, runs.runs - first);
        smoother.run(first, std::span(found.values).subspan(first * points, count * points),
                     std::span(errors).subspan(first, count));
        const std::scoped_lock guard(lock);
        execution.progress(done += count, runs.runs);
    });
    if (10 * static_cast<std::size_t>(std::ranges::count(errors, Smoother::not_repeated)) > runs.runs)
        refuse_to_smooth(stored.path);
    RunErrorCount& failed = found.diagnostics.failed;
    for (std::size_t run = 0; run < errors.size(); ++run) {
        if (!errors[run].empty() && failed.count++ == 0) failed = {1, run, errors[run]};
    }
    return found;
}

}  // namespace isard::analysis

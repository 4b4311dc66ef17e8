#include "analysis/smoothing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <mutex>
#include <numeric>

#include "analysis/limits.hpp"
#include "engine/ensemble.hpp"
#include "likelihood/sampler_state.hpp"
#include "study/seeds.hpp"
#include "support/parallel.hpp"

namespace isard::analysis {
namespace {

[[noreturn]] void refuse_to_smooth(const std::string& path) {
    throw InputError(fmt::format("the trajectories stored in '{}' cannot be run again", path), replay_hint);
}

class Smoother {
public:
    Smoother(const Replicates& runs, std::vector<StoredTrajectory> stored, const study::UnitSurvey& survey,
             std::uint64_t fit_seed)
        : runs_(runs), survey_(survey), fit_seed_(survey.own_seed(fit_seed)), stored_(std::move(stored)) {
        // The observations' own points come too, to show that the run is the stored one.
        std::vector<engine::OutputPoint> points = runs.output_points;
        std::ranges::copy(survey.plan().output_points, std::back_inserter(points));
        PointOrder order(std::move(points));
        origins_ = std::move(order.origins);
        engine_ = engine::make_engine(runs.kind, runs.model, std::move(order.sorted));
    }

    /// Runs from `first` on, as many as there are errors. It gives each run its values, and its error if it has one.
    void run(std::size_t first, std::span<double> values, std::span<std::string> errors) const {
        const engine::Ensemble ensemble = finished_ensemble(first, errors.size());
        const std::size_t asked = runs_.output_points.size();
        for (const engine::RunError& failure : ensemble.failures()) errors[failure.run] = survey_.describe(failure);
        for (std::size_t slot = 0; slot < errors.size(); ++slot) {
            const std::span<double> own = values.subspan(slot * asked, asked);
            std::vector<double> observed(origins_.size() - asked);
            for (std::size_t point = 0; point < origins_.size(); ++point)
                (origins_[point] < asked ? own[origins_[point]] : observed[origins_[point] - asked]) =
                    ensemble.value(slot, point);
            if (is_as_stored(first + slot, observed)) continue;
            std::ranges::fill(own, std::numeric_limits<double>::quiet_NaN());
            errors[slot] = not_repeated;
        }
    }

    static constexpr std::string_view not_repeated = "it does not repeat its stored trajectory";

private:
    [[nodiscard]] engine::Ensemble finished_ensemble(std::size_t first, std::size_t count) const {
        const std::vector<double>& times = survey_.times();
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

    [[nodiscard]] bool is_as_stored(std::size_t run, const std::vector<double>& values) const {
        constexpr double tolerance = 1e-4;  // a solver's steps depend on where the run ends
        const std::size_t width = runs_.model.parameters.size();
        const study::UnitSurvey::Measurer measure(survey_, std::span(runs_.parameters).subspan(run * width, width));
        for (std::size_t i = 0; i < survey_.size(); ++i) {
            const double stored = stored_[run].expected[i];
            const double found = measure(i, [&](std::size_t point) { return values[point]; }).expected;
            const double scale = survey_.plan().rows[i].record->since ? 1 : tolerance;
            if (!(std::abs(found - stored) <= tolerance * (scale + std::abs(stored)))) return false;
        }
        return true;
    }

    const Replicates& runs_;
    const study::UnitSurvey& survey_;
    std::uint64_t fit_seed_;
    std::vector<StoredTrajectory> stored_;
    /// For each of the engine's points, its position among those asked for and then the observations'.
    std::vector<std::size_t> origins_;
    std::unique_ptr<engine::Engine> engine_;
};

}  // namespace

std::vector<std::vector<StoredTrajectory>> stored_trajectories(const StoredFit& stored,
                                                               const study::SurveySimulator& simulator,
                                                               std::span<const std::uint64_t> indices) {
    require_memory_for(2 * static_cast<double>(indices.size() * stored.fit.observations.size()));
    const auto model = simulator.state_space_model();
    const auto shape = likelihood::SamplerState::Shape::of(*model, stored.fit.parameters.size());
    std::vector found(model->units().size(), std::vector<StoredTrajectory>(indices.size()));
    stored.table.for_rows(indices, [&](std::size_t i, const inference::Block& block, std::size_t row) {
        const std::vector<std::uint64_t> streams =
            likelihood::SamplerState::read(block.sampler_state_of(row), shape).streams;
        for (std::size_t u = 0; u < found.size(); ++u) {
            const inference::StateSpaceModel::Unit& unit = model->units()[u];
            const auto own = std::span(streams).subspan(unit.first_time, unit.time_count);
            const auto expected = block.statistics_of(row).subspan(unit.first_observation, unit.observation_count);
            found[u][i] = {{own.begin(), own.end()}, {expected.begin(), expected.end()}};
        }
    });
    return found;
}

ReplicateValues smoothed_trajectories(const Replicates& runs, std::vector<StoredTrajectory> trajectories,
                                      const StoredFit& stored, const study::UnitSurvey& survey,
                                      const Execution& execution) {
    constexpr std::size_t batch = 64;
    const std::size_t points = runs.output_points.size();
    require_memory_for(static_cast<double>(runs.runs) * static_cast<double>(points));
    const Smoother smoother(runs, std::move(trajectories), survey, stored.fit.settings.seed);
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

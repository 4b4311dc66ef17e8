#include "engine/binomial/binomial_engine.hpp"

#include <algorithm>
#include <limits>
#include <memory>
#include <span>

#include "engine/binomial/cohort.hpp"
#include "engine/run_errors.hpp"

namespace isard::engine {
namespace {

using binomial::Cohort;

class BinomialEngine final : public Engine {
public:
    BinomialEngine(const model::FlatModel& model, std::vector<OutputPoint> output_points)
        : plan_(model, std::move(output_points)) {}

    [[nodiscard]] Results run(const Batch& batch) const override {
        Results results = blank_results(batch, plan_);
        if (plan_.output_points.empty()) return results;
        // Cohorts wait for each other only so that those thinned by hopeless runs can merge.
        const std::size_t together = batch.should_stop ? cohorts_that_fit() : 1;
        std::vector<Cohort> cohorts;
        binomial::StageScratch scratch;
        for (std::size_t first = 0; first < batch.indices.size();) {
            std::size_t started = 0;
            for (; started < together && first < batch.indices.size(); ++started) {
                if (started == cohorts.size()) cohorts.emplace_back(plan_, results);
                cohorts[started].start(batch, first);
            }
            run_together(batch, {cohorts.data(), started}, scratch);
        }
        sort_by_run(results);
        return results;
    }

private:
    [[nodiscard]] std::size_t cohorts_that_fit() const {
        constexpr std::size_t most_bytes = std::size_t{32} << 20U;
        double history = 0;
        for (const model::Lag& lag : plan_.model.lags) {
            history += plan_.lag_in_steps(plan_.model.graph.constant_value(lag.span).value_or(max_steps));
        }
        const std::size_t bytes = (plan_.row_count + static_cast<std::size_t>(history)) * sizeof(Row);
        return std::clamp<std::size_t>(most_bytes / bytes, 1, efficient_batch / lanes);
    }

    void run_together(const Batch& batch, std::span<Cohort> cohorts, binomial::StageScratch& scratch) const {
        constexpr std::uint32_t most_reviews = 32;
        const std::uint32_t least_gap = plan_.last_step / most_reviews;
        std::uint32_t reviewed = 0;
        for (const binomial::Plan::Reading& reading : plan_.readings) {
            if (!batch.should_stop || reading.step < reviewed + least_gap ||
                reading.step + least_gap >= plan_.last_step)
                continue;
            reviewed = reading.step + 1;
            for (Cohort& cohort : cohorts) {
                cohort.advance_to(reviewed, scratch);
                Runs& runs = cohort.runs();
                for_each_lane(runs.alive, [&](std::size_t lane) { runs.review(batch, lane, reading.end_probe); });
            }
            cohorts = merged(cohorts);
        }
        for (Cohort& cohort : cohorts) cohort.advance_to(plan_.last_step + 1, scratch);
    }

    /// Empties the thinnest cohorts into the others for as long as they fit, and returns those that remain.
    static std::span<Cohort> merged(std::span<Cohort> cohorts) {
        std::ranges::sort(cohorts, std::greater<>(), [](Cohort& cohort) { return cohort.runs().living(); });
        std::size_t living = 0;
        for (Cohort& cohort : cohorts) living += cohort.runs().living();
        const std::span<Cohort> kept = cohorts.first((living + lanes - 1) / lanes);
        for (Cohort& thin : cohorts.subspan(kept.size())) {
            for (Cohort& cohort : kept) {
                if (thin.runs().living() > 0 && cohort.runs().living() < lanes) cohort.take_over(thin);
            }
        }
        return kept;
    }

    binomial::Plan plan_;
};

}  // namespace

std::unique_ptr<Engine> make_binomial_engine(const model::FlatModel& model, std::vector<OutputPoint> output_points) {
    return std::make_unique<BinomialEngine>(model, std::move(output_points));
}

}  // namespace isard::engine

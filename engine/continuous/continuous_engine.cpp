#include "engine/continuous/continuous_engine.hpp"

#include <memory>

#include "engine/exact/jumps.hpp"
#include "engine/ode/solver.hpp"

namespace isard::engine {
namespace {

class ContinuousEngine final : public Engine {
public:
    ContinuousEngine(Kind kind, const model::FlatModel& model, std::vector<OutputPoint> output_points)
        : plan_(kind, model, std::move(output_points)) {}

    [[nodiscard]] Results run(const Batch& batch) const override {
        Results results = blank_results(batch, plan_);
        if (plan_.output_points.empty()) return results;
        continuous::ContinuousRuns continuous_runs(plan_, batch, results);
        exact::Jumps jumps(continuous_runs);
        if (plan_.needs_solver) {
            ode::Solver solver(continuous_runs, jumps);
            run_with(continuous_runs, solver);
        } else {
            run_with(continuous_runs, jumps);
        }
        sort_by_run(results);
        return results;
    }

private:
    template <class Method>
    static void run_with(continuous::ContinuousRuns& continuous_runs, Method& method) {
        for (LaneSet arrived = 0; !continuous_runs.is_done();) {
            const LaneSet fresh = continuous_runs.refill();
            arrived |= fresh;
            if (arrived != 0) continuous_runs.arrive(arrived);
            if (fresh != 0) method.start(fresh);
            arrived = continuous_runs.runs.alive == 0 ? 0 : method.advance(arrived & continuous_runs.runs.alive);
        }
    }

    continuous::Plan plan_;
};

}  // namespace

std::unique_ptr<Engine> make_continuous_engine(Kind kind, const model::FlatModel& model,
                                               std::vector<OutputPoint> output_points) {
    return std::make_unique<ContinuousEngine>(kind, model, std::move(output_points));
}

}  // namespace isard::engine

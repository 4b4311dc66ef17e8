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
        continuous::Voyages voyages(plan_, batch, results);
        exact::Jumps jumps(voyages);
        if (plan_.needs_solver) {
            ode::Solver solver(voyages, jumps);
            travel(voyages, solver);
        } else {
            travel(voyages, jumps);
        }
        sort_by_run(results);
        return results;
    }

private:
    template <class Mover>
    static void travel(continuous::Voyages& voyages, Mover& mover) {
        for (LaneSet arrived = 0; !voyages.is_done();) {
            const LaneSet fresh = voyages.refill();
            arrived |= fresh;
            if (arrived != 0) voyages.arrive(arrived);
            if (fresh != 0) mover.start(fresh);
            arrived = voyages.runs.alive == 0 ? 0 : mover.advance(arrived & voyages.runs.alive);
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

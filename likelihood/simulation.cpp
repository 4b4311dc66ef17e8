#include "likelihood/simulation.hpp"

#include <cmath>
#include <limits>

#include "likelihood/likelihood.hpp"
#include "likelihood/sampler_state.hpp"
#include "likelihood/units/integration.hpp"
#include "likelihood/units/sweeps.hpp"

namespace isard::likelihood {
namespace {

class TaskRunner {
public:
    TaskRunner(const inference::Problem& problem, const Task& task, std::uint64_t begin, std::uint64_t end)
        : problem_(problem), task_(task), likelihood_(problem) {
        for (std::uint64_t index = begin; index < end; ++index) {
            Simulation& simulation = simulations_.emplace_back(
                Simulation{index, RandomStream(problem.settings.seed, Purpose::proposal, index)});
            if (task.keeps_partial_logs) simulation.partial_logs.assign(likelihood_.model().time_count(), NAN);
            if (task.kind == Task::Kind::draw) {
                draw(simulation);
            } else {
                start(simulation);
            }
        }
    }

    inference::Block run() {
        if (task_.kind == Task::Kind::move) {
            std::vector<Proposal::Density> densities;
            for (const Simulation& chain : simulations_)
                densities.push_back(proposal_of(chain).density(chain.position));
            for (std::size_t step = 0; step < task_.steps; ++step) move_all(step, densities);
        } else if (task_.kind == Task::Kind::draw && task_.keeps_partial_logs) {
            for (Simulation& simulation : simulations_) follow(simulation);
        } else {
            evaluate_all();
        }
        inference::Block block{.first = simulations_.front().index, .count = simulations_.size()};
        for (const Simulation& simulation : simulations_) simulation.store(problem_, likelihood_.model(), block);
        return block;
    }

private:
    [[nodiscard]] std::size_t place_of(const Simulation& simulation) const {
        return simulation.index - task_.first_index;
    }

    [[nodiscard]] std::uint64_t first_stream(const Simulation& simulation, std::size_t step) const {
        return task_.first_stream + (place_of(simulation) * task_.steps + step) * task_.streams_each();
    }

    [[nodiscard]] const Proposal& proposal_of(const Simulation& chain) const {
        return task_.proposals[place_of(chain) % task_.proposals.size()];
    }

    [[nodiscard]] bool is_allowed(const std::optional<Position>& position) const {
        return position && position->scores.cwiseAbs().maxCoeff() <= task_.largest_score &&
               problem_.prior.meets_constraints(position->parameters);
    }

    /// Every proposal holds some of the prior, so this ends.
    void draw(Simulation& simulation) const {
        std::optional<Position> position;
        for (; !is_allowed(position); ++simulation.proposals)
            position = task_.proposals.front().draw(simulation.random);
        simulation.position = std::move(*position);
    }

    void start(Simulation& simulation) const {
        const Draw& start = task_.starts[place_of(simulation) % task_.starts.size()];
        simulation.position = static_cast<const Position&>(start);
        simulation.evaluation.log_likelihood = start.log_likelihood;
    }

    void evaluate_all() {
        std::vector<Likelihood::Point> points;
        points.reserve(simulations_.size());
        for (const Simulation& simulation : simulations_)
            points.push_back({simulation.position.parameters, first_stream(simulation, 0)});
        std::vector<Evaluation> evaluations = likelihood_.at(points, task_.particles);
        for (std::size_t i = 0; i < points.size(); ++i) {
            simulations_[i].evaluation = std::move(evaluations[i]);
            simulations_[i].accepted = 1;
        }
    }

    /// Runs a draw's filter under the task's allocation, if there is one, and keeps its partial log-likelihoods.
    void follow(Simulation& simulation) const {
        std::optional<Allotment> allotment;
        if (task_.allocation)
            allotment.emplace(*task_.allocation, simulation.position, task_.proposals.front(), simulation.random);
        const Likelihood::Point point{
            simulation.position.parameters, first_stream(simulation, 0), [&](std::size_t time, double log_likelihood) {
                if (time > 0) simulation.partial_logs[time - 1] = log_likelihood;
                return allotment ? allotment->particles(time, log_likelihood) : task_.particles;
            }};
        Evaluation& evaluation = simulation.evaluation = likelihood_.at({&point, 1}, task_.particles).front();
        simulation.accepted = 1;
        if (evaluation.log_likelihood == log_of_zero) return;
        simulation.partial_logs.back() = evaluation.log_likelihood;
        if (allotment) evaluation.log_likelihood -= allotment->log_survival();
    }

    /// The chains step together, so that a model without randomness fills the engine's lanes. `densities` are those of
    /// their proposals, where they are.
    void move_all(std::size_t step, std::vector<Proposal::Density>& densities) {
        struct Proposed {
            Simulation* chain;
            Position position;
            Proposal::Density density;
            double least_log_likelihood;  ///< that would be accepted
        };
        const auto density_of = [&](const Simulation& chain) -> Proposal::Density& {
            return densities[chain.index - simulations_.front().index];
        };
        std::vector<Proposed> proposed;
        for (Simulation& chain : simulations_) {
            const Proposal& proposal = proposal_of(chain);
            std::optional<Position> next =
                chain.random() % steps_per_jump == 0
                    ? proposal.draw(chain.random)
                    : proposal.step_from(chain.position, density_of(chain), task_.step_size, chain.random);
            ++chain.proposals;
            if (!is_allowed(next)) continue;
            // Both kinds of step are reversible with respect to the proposal, so they share one acceptance ratio.
            const auto log_ratio = [](const Position& at, const Proposal::Density& density) {
                return at.log_prior_density() - density.log();
            };
            const Proposal::Density there = proposal.density(*next);
            const double needed = std::log(chain.random.uniform()) + log_ratio(chain.position, density_of(chain)) -
                                  log_ratio(*next, there);
            proposed.push_back(
                {&chain, std::move(*next), there, chain.evaluation.log_likelihood + needed / task_.power});
        }
        std::vector<Likelihood::Point> points;
        points.reserve(proposed.size());
        for (const Proposed& each : proposed)
            points.push_back({each.position.parameters, first_stream(*each.chain, step)});
        std::vector<Evaluation> evaluations = likelihood_.at(points, task_.particles);
        for (std::size_t i = 0; i < points.size(); ++i) {
            if (!(evaluations[i].log_likelihood > proposed[i].least_log_likelihood)) continue;
            Simulation& chain = *proposed[i].chain;
            chain.position = std::move(proposed[i].position);
            chain.evaluation = std::move(evaluations[i]);
            density_of(chain) = proposed[i].density;
            ++chain.accepted;
        }
    }

    const inference::Problem& problem_;
    const Task& task_;
    Likelihood likelihood_;
    std::vector<Simulation> simulations_;
};

}  // namespace

inference::Block simulate_task(const inference::Problem& problem, const Task& task, std::uint64_t begin,
                               std::uint64_t end) {
    if (task.is_of_chains_by_unit()) return sweep_units(problem, task, begin, end);
    if (task.kind == Task::Kind::integrate) return integrate_units(problem, task, begin, end);
    return TaskRunner(problem, task, begin, end).run();
}

}  // namespace isard::likelihood

#pragma once

#include "likelihood/allocation.hpp"

namespace isard::likelihood {

/// One step in so many is a new draw from the whole proposal, which lets a chain change modes.
inline constexpr std::uint64_t steps_per_jump = 8;

/// Start i of a probe belongs to group i % probe_groups.
inline constexpr std::size_t probe_groups = 8;

/// What the simulations of one batch are to do. It travels as a BatchRequest's `proposal`.
struct Task {
    enum class Kind {
        draw,    ///< each draws from the first proposal
        repeat,  ///< each evaluates a start again, taking them in turn
        move,    ///< each makes Metropolis-Hastings steps from a start of its own, taking the proposals in turn
        // For these three, the first proposal is of the parameters that the units share, and each unit's follows.
        sweep,      ///< each moves a start of its own, one unit at a time
        probe,      ///< a sweep of one shared step that is always taken. Each group of starts makes the same one
        integrate,  ///< each draws the shared parameters, and integrates each unit's likelihood over its own
    };

    static Task unpack(std::span<const double> numbers, const priors::JointPrior& prior);
    [[nodiscard]] std::vector<double> pack() const;
    [[nodiscard]] bool is_of_chains_by_unit() const { return kind == Kind::sweep || kind == Kind::probe; }
    /// The most that one simulation runs for each unit.
    [[nodiscard]] std::size_t filters_each() const {
        return kind == Kind::sweep ? (filters_again ? 1 : 0) + steps * (moves_shared ? 2 : 1) : steps;
    }

    /// The random streams that one filter may use.
    [[nodiscard]] std::size_t streams_each() const { return allocation ? allocation->most : particles; }

    Kind kind = Kind::draw;
    std::vector<Proposal> proposals;
    std::vector<Draw> starts;  ///< their positions, log-likelihoods and trajectories travel
    double largest_score = 0;  ///< no parameter is tried further out in its prior's tail

    std::size_t steps = 1;  ///< or the draws for each unit, to integrate
    double step_size = 1;
    double power = 1;  ///< of the likelihood, in the moves' target

    bool filters_again = false;  ///< a sweep first estimates its start's likelihood anew
    bool moves_hyperparameters = true;
    bool moves_shared = false;       ///< a sweep also moves the shared parameters in a step that filters all units
    std::vector<Scale> held_scales;  ///< on which each unit keeps its coordinates in that step
    std::vector<std::size_t> unit_particles;  ///< none is above `particles`

    std::size_t particles = 1;
    std::uint64_t first_index = 0;   ///< of the batch
    std::uint64_t first_stream = 0;  ///< each run of the model in a fit has its own

    bool keeps_partial_logs = false;
    std::optional<Allocation> allocation;  ///< for draws, in place of `particles`
};

}  // namespace isard::likelihood

#pragma once

#include "likelihood/proposal.hpp"

namespace isard::likelihood {

/// What the simulations of one batch are to do. It travels as a BatchRequest's `proposal`.
struct Task {
    enum class Kind {
        draw,    ///< each draws from the first proposal
        repeat,  ///< each evaluates a start again, taking them in turn
        move,    ///< each makes Metropolis-Hastings steps from a start of its own, taking the proposals in turn
    };

    static Task unpack(std::span<const double> numbers, const priors::JointPrior& prior);
    [[nodiscard]] std::vector<double> pack() const;

    Kind kind = Kind::draw;
    std::vector<Proposal> proposals;
    std::vector<Draw> starts;  ///< only their positions and log-likelihoods travel
    double largest_score = 0;  ///< no parameter is tried further out in its prior's tail

    std::size_t steps = 1;
    double step_size = 1;
    double power = 1;  ///< of the likelihood, in the moves' target

    std::size_t particles = 1;
    std::uint64_t first_index = 0;   ///< of the batch
    std::uint64_t first_stream = 0;  ///< each run of the model in a fit has its own
};

}  // namespace isard::likelihood

#pragma once

#include "likelihood/evaluator.hpp"

namespace isard::likelihood {

/// Markov chains that advance together, and tune the size and the number of their steps.
class Chains {
public:
    explicit Chains(Evaluator& evaluator) : evaluator_(evaluator) {}

    /// The chains' target is the prior times this power of the likelihood, whose log has that variance.
    void aim_at(double power, double log_likelihood_variance);
    /// Moves every chain far enough to half forget where it was, and appends its state. If the evaluator stops
    /// meanwhile, it appends nothing.
    void advance(std::vector<Draw>& states, bool adapts);

    /// Its starts are the chains' states.
    Task task{.kind = Task::Kind::move, .steps = 2};

private:
    void adapt(const Evaluator::Batch& moved);

    Evaluator& evaluator_;
    double wanted_acceptance_ = 0;
};

}  // namespace isard::likelihood

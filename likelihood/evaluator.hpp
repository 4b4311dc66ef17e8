#pragma once

#include "likelihood/likelihood.hpp"
#include "likelihood/task.hpp"

namespace isard::likelihood {

/// Beyond this normal score, the normal distribution function underflows.
inline constexpr double furthest_score = 37;

/// Has likelihoods evaluated for a sampler, as batches of the fit, and keeps it within its cap on runs.
///
/// What a sampler asks must not depend on the effective size or on the cap, except for where a batch ends and when to
/// stop. Then a fit can be extended from its stored simulations, and gives what a larger fit would have given at once.
class Evaluator {
public:
    explicit Evaluator(inference::SamplerRun& run);

    [[nodiscard]] const inference::Problem& problem() const { return run_.problem; }
    [[nodiscard]] const Likelihood& likelihood() const { return likelihood_; }
    [[nodiscard]] bool is_random() const { return likelihood_.model().is_random(); }
    [[nodiscard]] int threads() const { return run_.threads; }
    [[nodiscard]] std::uint64_t runs() const { return run_.runs; }
    /// For the sampler's own choices; a different one after each batch.
    [[nodiscard]] RandomStream random(std::uint32_t part) const;

    struct Batch {
        std::vector<Draw> draws;
        double acceptance_rate = 0;  ///< of moves
    };
    /// Gives fewer than `count` only if has_stopped().
    Batch run(Task task, std::size_t count);
    [[nodiscard]] bool is_interrupted() const { return !run_.fit.is_complete; }
    [[nodiscard]] bool has_stopped() const { return is_interrupted() || is_capped_; }

    [[nodiscard]] const inference::Monitor& monitor() const { return run_.monitor; }
    /// For the time left: about so many more evaluations with `particles` will be needed.
    void expect(double evaluations);
    /// Lets later proposals go somewhat further out in the priors' tails than these draws. Without a limit, a t
    /// distribution would now and then ask for absurd rates, whose runs fail or take hours.
    void allow_beyond(std::span<const Draw> draws, std::span<const double> weights);

    [[nodiscard]] double largest_score() const { return largest_score_; }

    /// Of each filter, or of the largest; 1 for a model without randomness.
    std::size_t particles = 1;
    /// Whether the simulations keep their partial log-likelihoods. It may be set only before the first batch, and is
    /// unset if saved simulations have none, so that a fit from before there were any goes on as it began.
    bool keeps_partial_logs = false;

private:
    [[nodiscard]] std::span<const double> partial_logs_in(const inference::Block& block, std::size_t row,
                                                          std::size_t first);

    inference::SamplerRun& run_;
    Likelihood likelihood_;
    double largest_score_ = 6;   ///< a prior has 2e-9 of its probability beyond this
    std::uint64_t streams_ = 0;  ///< that the filters so far could use
    bool is_capped_ = false;
};

}  // namespace isard::likelihood

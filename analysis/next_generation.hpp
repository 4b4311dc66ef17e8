// R0 as the spectral radius of the next-generation matrix F V^-1 (Diekmann, Heesterbeek and Metz 1990), where F and V
// are the Jacobians of new infections and of all other transitions at the disease-free state (van den Driessche and
// Watmough 2002). Both are differentiated symbolically, so they are exact.
#pragma once

#include <optional>
#include <span>

#include "analysis/linear_algebra.hpp"
#include "expr/evaluator.hpp"
#include "model/flat_model.hpp"

namespace isard::analysis {

/// F and V at the starting state with the infected compartments emptied. New infections are flows from uninfected into
/// infected compartments, and infected births and arrivals; shedding into a pool is a transition. Lags read the
/// present, and events are left out.
class NextGeneration {
public:
    /// The rates are those at `time`. A model without `infected` is an InputError.
    NextGeneration(model::FlatModel model, double time);

    struct Result {
        Matrix new_infections;  ///< F
        Matrix transitions;     ///< V
        double r0 = 0;
        std::string problem;  ///< why there is no R0; then it is NaN
    };
    /// `parameters` are the model's free ones.
    [[nodiscard]] Result at(std::span<const double> parameters = {}) const;

    /// The infected compartments, in the matrices' order.
    [[nodiscard]] const std::vector<model::Compartment>& infected() const { return infected_; }
    /// What the infections caused by each of them add to R0. They sum to it.
    [[nodiscard]] std::vector<double> parts(const Result& result) const;
    /// The exact derivative of R0 by one free parameter.
    [[nodiscard]] double derivative(std::span<const double> parameters, std::size_t which);

private:
    [[nodiscard]] Result matrices_from(const expr::Evaluator& entries, std::span<const double> parameters) const;

    expr::Graph graph_;
    std::vector<model::Compartment> infected_;
    std::vector<expr::NodeId> entries_;  ///< F's, then V's
    std::optional<expr::Evaluator> evaluator_;
};

/// What R0 leaves out of a model.
struct R0Caveats {
    bool has_lags = false;
    bool has_events = false;  ///< other than a single introduction of infection
    /// States, or "outside", from which infection can come while no infected state holds any.
    std::vector<std::string> uncounted_sources;
};
R0Caveats r0_caveats(model::FlatModel model);

}  // namespace isard::analysis

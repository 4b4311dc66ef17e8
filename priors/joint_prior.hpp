#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "expr/formula.hpp"
#include "priors/prior.hpp"

namespace isard::priors {

struct Constraint {
    std::string text;  ///< such as "beta_P > beta_T"
    Place place;
};

/// Independent priors, restricted to where all constraints hold.
class JointPrior {
public:
    JointPrior() = default;
    /// `names` are canonical and go with `priors`. Constraints that almost no draw meets are an InputError.
    JointPrior(std::vector<std::string> names, std::vector<Prior> priors, std::vector<Constraint> constraints = {},
               const Timeline& timeline = {});

    [[nodiscard]] std::size_t size() const { return priors_.size(); }
    [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
    [[nodiscard]] const Prior& operator[](std::size_t parameter) const { return priors_[parameter]; }
    [[nodiscard]] const std::vector<Constraint>& constraints() const { return constraints_; }
    [[nodiscard]] const Timeline& timeline() const { return timeline_; }

    /// The parameters of simulation `index`.
    void draw(std::uint64_t seed, std::uint64_t index, std::span<double> values) const;
    /// Those of `count` simulations from the index `first` on, one after another.
    [[nodiscard]] std::vector<double> draws(std::uint64_t seed, std::uint64_t first, std::size_t count) const;
    [[nodiscard]] bool meets_constraints(std::span<const double> values) const;
    /// Not rescaled for the constraints; minus infinity where one is broken.
    [[nodiscard]] double log_density(std::span<const double> values) const;

    struct Share {
        double value = 1;
        double error = 0;  ///< its Monte Carlo standard error
    };
    /// The probability that draws from the independent priors meet the constraints.
    [[nodiscard]] Share constrained_share() const;

private:
    void check_constraints_can_be_met() const;

    std::vector<std::string> names_;
    std::vector<Prior> priors_;
    std::vector<Constraint> constraints_;
    std::vector<expr::Formula> conditions_;
    Timeline timeline_;
};

}  // namespace isard::priors

#include "priors/joint_prior.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace isard::priors {
namespace {

// Draws are rejected until they meet the constraints, which takes too long if under 1 in 10,000 does.
constexpr int trial_draws = 100'000;
constexpr int min_successes = 10;

bool is_condition(const expr::Syntax& syntax) {
    using enum expr::Op;
    constexpr std::array tests{less, less_equal, equal, not_equal, logical_and, logical_or, logical_not};
    return syntax.kind == expr::Syntax::Kind::operation && std::ranges::find(tests, syntax.op) != tests.end();
}

bool holds(double condition) { return condition != 0 && !std::isnan(condition); }

}  // namespace

JointPrior::JointPrior(std::vector<std::string> names, std::vector<Prior> priors, std::vector<Constraint> constraints,
                       const Timeline& timeline)
    : names_(std::move(names)), priors_(std::move(priors)), constraints_(std::move(constraints)), timeline_(timeline) {
    for (const Constraint& constraint : constraints_) {
        const expr::Syntax syntax = expr::parse_formula(constraint.text, constraint.place);
        if (!is_condition(syntax)) {
            throw InputError(constraint.place, fmt::format("the constraint '{}' compares nothing", constraint.text),
                             "write a comparison of parameters that have priors, such as \"a > b\"");
        }
        conditions_.emplace_back(syntax, names_, timeline_);
    }
    if (!constraints_.empty()) check_constraints_can_be_met();
}

void JointPrior::check_constraints_can_be_met() const {
    RandomStream random(0, Purpose::prior, 0);
    std::vector<double> values(size());
    std::vector<int> successes(conditions_.size());  // of each constraint together with those before it
    for (int trial = 0; trial < trial_draws && successes.back() < min_successes; ++trial) {
        for (std::size_t i = 0; i < size(); ++i) values[i] = priors_[i].draw(random);
        for (std::size_t i = 0; i < conditions_.size() && holds(conditions_[i](values)); ++i) ++successes[i];
    }
    for (std::size_t i = 0; i < conditions_.size(); ++i) {
        if (successes[i] >= min_successes) continue;
        throw InputError(constraints_[i].place,
                         fmt::format("only {} of {} draws from the priors meet '{}'{}", successes[i], trial_draws,
                                     constraints_[i].text, i > 0 ? " and the constraints before it" : ""),
                         "loosen the constraint, or narrow the priors to where it holds");
    }
}

void JointPrior::draw(std::uint64_t seed, std::uint64_t index, std::span<double> values) const {
    RandomStream random(seed, Purpose::prior, index);
    do {
        for (std::size_t i = 0; i < size(); ++i) values[i] = priors_[i].draw(random);
    } while (!meets_constraints(values));
}

JointPrior::Share JointPrior::constrained_share() const {
    // These leave an error of 2% for the rarest constraints allowed, and far less for common ones.
    constexpr std::uint64_t least_draws = 200'000;
    constexpr std::uint64_t least_successes = 2500;
    if (constraints_.empty()) return {};
    RandomStream random(0, Purpose::prior, 0, 1);
    std::vector<double> values(size());
    std::uint64_t draws = 0;
    std::uint64_t successes = 0;
    for (; draws < least_draws || successes < least_successes; ++draws) {
        for (std::size_t i = 0; i < size(); ++i) values[i] = priors_[i].draw(random);
        successes += meets_constraints(values) ? 1 : 0;
    }
    const double share = static_cast<double>(successes) / static_cast<double>(draws);
    return {share, std::sqrt(share * (1 - share) / static_cast<double>(draws))};
}

std::vector<double> JointPrior::draws(std::uint64_t seed, std::uint64_t first, std::size_t count) const {
    std::vector<double> values(count * size());
    for (std::size_t i = 0; i < count; ++i) draw(seed, first + i, std::span(values).subspan(i * size(), size()));
    return values;
}

bool JointPrior::meets_constraints(std::span<const double> values) const {
    return std::ranges::all_of(conditions_, [&](const expr::Formula& condition) { return holds(condition(values)); });
}

double JointPrior::log_density(std::span<const double> values) const {
    if (!meets_constraints(values)) return -std::numeric_limits<double>::infinity();
    double total = 0;
    for (std::size_t i = 0; i < size(); ++i) total += priors_[i].log_density(values[i]);
    return total;
}

}  // namespace isard::priors

#include "priors/prior.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "expr/formula.hpp"
#include "priors/call.hpp"
#include "priors/families.hpp"
#include "priors/smoothed_draws.hpp"

namespace isard::priors {
namespace {

double mass_below(const Distribution& untruncated, double value) {
    if (value <= untruncated.lower()) return 0;
    return value >= untruncated.upper() ? 1 : untruncated.cdf(value);
}

double mass_above(const Distribution& untruncated, double value) {
    if (value <= untruncated.lower()) return 1;
    return value >= untruncated.upper() ? 0 : untruncated.survival(value);
}

/// Works from the nearer tail, where the subtraction loses least.
double mass_between(const Distribution& untruncated, double from, double to) {
    const double below = mass_below(untruncated, from);
    return below < 0.5 ? mass_below(untruncated, to) - below
                       : mass_above(untruncated, from) - mass_above(untruncated, to);
}

}  // namespace

Prior Prior::parse(std::string_view text, const Place& place, const Timeline& timeline) {
    const Call call = Call::parse(text, place);
    std::vector<double> arguments;
    for (const expr::Syntax& argument : call.arguments) arguments.push_back(expr::constant_value(argument, timeline));
    return checked(call, arguments, text, place);
}

Prior Prior::checked(const Call& call, std::span<const double> arguments, std::string_view text, const Place& place) {
    const Family& family = *call.family;
    const std::size_t own = family.arguments.size();
    for (std::size_t i = 0; i < arguments.size(); ++i) {
        if (std::isfinite(arguments[i]) || std::isinf(call.arguments[i].number)) continue;
        const std::string name = i < own ? family.arguments[i] : i == own ? "min" : "max";
        throw InputError(place, fmt::format("'{}' is not a finite number", name),
                         fmt::format("write {}; add min = or max = to truncate it", family.signature()));
    }
    if (!family.allows(arguments)) {
        throw InputError(place, fmt::format("'{}' is not a possible prior", text),
                         fmt::format("{} needs {}", family.signature(), family.rule));
    }
    std::optional<Prior> prior = make(family, arguments);
    if (!prior) {
        throw InputError(place, fmt::format("truncation leaves no range of values in '{}'", text),
                         "min must be below max, with some of the prior's probability between them");
    }
    // No draw lies further out than this score.
    constexpr double max_score = 8.5;

    if (!(prior->from_score(-max_score) >= -largest_value && prior->from_score(max_score) <= largest_value)) {
        throw InputError(
            place, fmt::format("'{}' can give values beyond 1e150, too large to compute with", text),
            "narrow it, or truncate it with min = and max =; log-normal takes the mean and sd of the logs");
    }
    return prior->labelled(text, call.has_date());
}

Prior Prior::labelled(std::string_view text, bool is_of_dates) const {
    Prior copy = *this;
    copy.text_ = text;
    copy.is_of_dates_ = is_of_dates;
    return copy;
}

std::optional<Prior> Prior::make(const Family& family, std::span<const double> arguments) {
    const std::size_t own = family.arguments.size();
    const auto is_finite = [](double value) { return std::isfinite(value); };
    if (!std::ranges::all_of(arguments.first(own), is_finite) || !family.allows(arguments) ||
        !(arguments[own] < arguments[own + 1]))
        return std::nullopt;
    Prior prior;
    prior.untruncated_ = family.make(arguments);
    prior.is_integer_ = family.is_integer;
    prior.takes_bounds_ = family.arguments.front() == "min";
    prior.is_logarithmic_ = family.is_logarithmic;
    if (!prior.truncate(arguments[own], arguments[own + 1])) return std::nullopt;
    return prior;
}

Prior Prior::marginal(std::vector<double> draws, double lower, double upper, const Prior& example) {
    Prior prior = example;
    prior.untruncated_ = smoothed_draws(std::move(draws), lower - prior.margin(), upper + prior.margin());
    prior.takes_bounds_ = false;
    prior.truncate(lower, upper);
    return prior;
}

bool Prior::truncate(double lower, double upper) {
    constexpr double min_mass = 1e-250;  // a share of less could underflow
    lower_ = std::max(lower, untruncated_->lower());
    upper_ = std::min(upper, untruncated_->upper());
    if (is_integer_) {
        lower_ = std::ceil(lower_);
        upper_ = std::floor(upper_);
    }
    cut_below_ = mass_below(*untruncated_, lower_ - margin());
    cut_above_ = mass_above(*untruncated_, upper_ + margin());
    kept_mass_ = mass_between(*untruncated_, lower_ - margin(), upper_ + margin());
    return lower_ < upper_ && kept_mass_ > min_mass;
}

bool Prior::is_chosen_bound(bool is_upper) const {
    // A half-normal or a half-t is for a scale, which cannot be negative.
    const bool is_half = lower_ == 0 && std::abs(cut_below_ - 0.5) < 1e-12;
    return takes_bounds_ || (is_upper ? upper_ < untruncated_->upper() : lower_ > untruncated_->lower() && !is_half);
}

double Prior::draw(RandomStream& random) const {
    if (cut_below_ > 0 || cut_above_ > 0) return quantile(random.uniform());
    return into_support(untruncated_->draw(random));
}

double Prior::log_density(double value) const {
    const bool inside = std::isfinite(value) && value >= lower_ && value <= upper_;
    if (!inside || (is_integer_ && value != std::floor(value))) return -std::numeric_limits<double>::infinity();
    return untruncated_->log_density(value) - std::log(kept_mass_);
}

double Prior::cdf(double value) const { return probability_below(is_integer_ ? std::floor(value) + 0.5 : value); }

double Prior::quantile(double probability) const { return value_with_tails(probability, 1 - probability); }

double Prior::to_score(double value) const {
    const double below = probability_below(value);
    const double tail = below < 0.5 ? below : probability_above(value);
    // A value that was rounded onto a bound must not get an infinite score.
    const double score = normal_quantile(tail > 0 ? tail : std::numeric_limits<double>::epsilon() / 2);
    return below < 0.5 ? score : -score;
}

double Prior::from_score(double score) const { return value_with_tails(normal_cdf(score), normal_cdf(-score)); }

double Prior::value_with_tails(double below, double above) const {
    if (below <= 0) return lower_;
    if (above <= 0) return upper_;
    const double untruncated_below = cut_below_ + below * kept_mass_;
    const double untruncated_above = cut_above_ + above * kept_mass_;
    return into_support(untruncated_below < untruncated_above ? untruncated_->quantile(untruncated_below)
                                                              : untruncated_->inverse_survival(untruncated_above));
}

double Prior::probability_below(double value) const {
    if (std::isnan(value)) return value;
    return std::clamp(mass_between(*untruncated_, lower_ - margin(), value) / kept_mass_, 0.0, 1.0);
}

double Prior::probability_above(double value) const {
    return std::clamp(mass_between(*untruncated_, value, upper_ + margin()) / kept_mass_, 0.0, 1.0);
}

double Prior::into_support(double value) const {
    return std::clamp(is_integer_ ? std::floor(value + 0.5) : value, lower_, upper_);
}

}  // namespace isard::priors

#include "priors/prior.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "priors/families.hpp"

namespace isard::priors {
namespace {

double share_below_of(const Distribution& whole, double value) {
    if (value <= whole.lower()) return 0;
    return value >= whole.upper() ? 1 : whole.below(value);
}

double share_above_of(const Distribution& whole, double value) {
    if (value <= whole.lower()) return 1;
    return value >= whole.upper() ? 0 : whole.above(value);
}

/// Works from the nearer tail, where the subtraction loses least.
double share_between(const Distribution& whole, double from, double to) {
    const double below = share_below_of(whole, from);
    return below < 0.5 ? share_below_of(whole, to) - below : share_above_of(whole, from) - share_above_of(whole, to);
}

}  // namespace

void Prior::truncate(double lower, double upper, const Place& place) {
    lower_ = std::max(lower, whole_->lower());
    upper_ = std::min(upper, whole_->upper());
    if (is_integer_) {
        lower_ = std::ceil(lower_);
        upper_ = std::floor(upper_);
    }
    cut_below_ = share_below_of(*whole_, lower_ - margin());
    cut_above_ = share_above_of(*whole_, upper_ + margin());
    kept_ = share_between(*whole_, lower_ - margin(), upper_ + margin());
    if (!(lower_ < upper_) || !(kept_ > 1e-250)) {
        throw InputError(place, fmt::format("truncation leaves no range of values in '{}'", text_),
                         "min must be below max, with some of the prior's probability between them");
    }
}

double Prior::draw(RandomStream& random) const {
    if (cut_below_ > 0 || cut_above_ > 0) return quantile(random.uniform());
    return into_support(whole_->draw(random));
}

double Prior::log_density(double value) const {
    const bool inside = std::isfinite(value) && value >= lower_ && value <= upper_;
    if (!inside || (is_integer_ && value != std::floor(value))) return -std::numeric_limits<double>::infinity();
    return whole_->log_density(value) - std::log(kept_);
}

double Prior::cdf(double value) const { return share_below(is_integer_ ? std::floor(value) + 0.5 : value); }

double Prior::quantile(double probability) const { return value_between(probability, 1 - probability); }

double Prior::to_score(double value) const {
    const double below = share_below(value);
    const double tail = below < 0.5 ? below : share_above(value);
    // A value that was rounded onto a bound must not get an infinite score.
    const double score = normal_score(tail > 0 ? tail : std::numeric_limits<double>::epsilon() / 2);
    return below < 0.5 ? score : -score;
}

double Prior::from_score(double score) const { return value_between(normal_below(score), normal_below(-score)); }

double Prior::value_between(double below, double above) const {
    if (below <= 0) return lower_;
    if (above <= 0) return upper_;
    const double whole_below = cut_below_ + below * kept_;
    const double whole_above = cut_above_ + above * kept_;
    return into_support(whole_below < whole_above ? whole_->with_below(whole_below) : whole_->with_above(whole_above));
}

double Prior::share_below(double value) const {
    if (std::isnan(value)) return value;
    return std::clamp(share_between(*whole_, lower_ - margin(), value) / kept_, 0.0, 1.0);
}

double Prior::share_above(double value) const {
    return std::clamp(share_between(*whole_, value, upper_ + margin()) / kept_, 0.0, 1.0);
}

double Prior::into_support(double value) const {
    return std::clamp(is_integer_ ? std::floor(value + 0.5) : value, lower_, upper_);
}

}  // namespace isard::priors

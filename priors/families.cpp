#include "priors/families.hpp"

#include <algorithm>
#include <bit>
#include <boost/math/distributions/beta.hpp>
#include <boost/math/distributions/gamma.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/triangular.hpp>
#include <boost/math/distributions/uniform.hpp>
#include <boost/random/beta_distribution.hpp>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/triangle_distribution.hpp>
#include <boost/random/uniform_real_distribution.hpp>
#include <cmath>
#include <limits>
#include <numbers>

namespace isard::priors {
namespace {

namespace math = boost::math;
namespace policies = boost::math::policies;

// long double differs between processors, and a density may rightly be infinite at a bound.
using Policy = policies::policy<policies::promote_double<false>, policies::overflow_error<policies::ignore_error>,
                                policies::evaluation_error<policies::ignore_error>>;

constexpr double unbounded = std::numeric_limits<double>::infinity();

template <class Law, class Sampler>
class FromBoost final : public Distribution {
public:
    FromBoost(Law law, Sampler sampler, double lower, double upper)
        : law_(law), sampler_(sampler), lower_(lower), upper_(upper) {}

    [[nodiscard]] double lower() const override { return lower_; }
    [[nodiscard]] double upper() const override { return upper_; }
    [[nodiscard]] double draw(RandomStream& random) const override {
        // With tiny shapes Boost's beta sampler can divide 0 by 0.
        const double value = Sampler(sampler_)(random);
        return std::isnan(value) ? with_below(random.uniform()) : value;
    }
    [[nodiscard]] double log_density(double value) const override { return std::log(pdf(law_, value)); }
    [[nodiscard]] double below(double value) const override { return cdf(law_, value); }
    [[nodiscard]] double above(double value) const override { return cdf(complement(law_, value)); }
    [[nodiscard]] double with_below(double probability) const override try {
        return quantile(law_, probability);
    } catch (const std::exception&) {
        return least_where([&](double value) { return below(value) >= probability; });
    }
    [[nodiscard]] double with_above(double probability) const override try {
        return quantile(complement(law_, probability));
    } catch (const std::exception&) {
        return least_where([&](double value) { return above(value) <= probability; });
    }

private:
    /// Boost's search for a quantile of beta or gamma can give up on extreme shapes. Bisection cannot: their values are
    /// from 0 up, and so in the order of their bits.
    template <class Holds>
    [[nodiscard]] double least_where(const Holds& holds) const {
        std::uint64_t low = 0;
        for (auto high = std::bit_cast<std::uint64_t>(upper_); low < high;) {
            const std::uint64_t middle = low + (high - low) / 2;
            holds(std::bit_cast<double>(middle)) ? high = middle : low = middle + 1;
        }
        return std::bit_cast<double>(low);
    }

    Law law_;
    Sampler sampler_;
    double lower_;
    double upper_;
};

using Made = std::shared_ptr<const Distribution>;

/// The distribution of exp(x).
class Exponentiated final : public Distribution {
public:
    Exponentiated(Made logs, double lower, double upper) : logs_(std::move(logs)), lower_(lower), upper_(upper) {}

    [[nodiscard]] double lower() const override { return lower_; }
    [[nodiscard]] double upper() const override { return upper_; }
    [[nodiscard]] double draw(RandomStream& random) const override { return std::exp(logs_->draw(random)); }
    [[nodiscard]] double log_density(double value) const override {
        return value > 0 ? logs_->log_density(std::log(value)) - std::log(value) : -unbounded;
    }
    [[nodiscard]] double below(double value) const override { return logs_->below(std::log(value)); }
    [[nodiscard]] double above(double value) const override { return logs_->above(std::log(value)); }
    [[nodiscard]] double with_below(double share) const override { return std::exp(logs_->with_below(share)); }
    [[nodiscard]] double with_above(double share) const override { return std::exp(logs_->with_above(share)); }

private:
    Made logs_;
    double lower_;
    double upper_;
};

template <class Law, class Sampler>
Made from_boost(Law law, Sampler sampler, double lower, double upper) {
    return std::make_shared<FromBoost<Law, Sampler>>(law, sampler, lower, upper);
}

Made uniform(double min, double max) {
    return from_boost(math::uniform_distribution<double, Policy>(min, max),
                      boost::random::uniform_real_distribution<double>(min, max), min, max);
}

Made normal(double mean, double sd) {
    return from_boost(math::normal_distribution<double, Policy>(mean, sd),
                      boost::random::normal_distribution<double>(mean, sd), -unbounded, unbounded);
}

Made gamma_by_rate(double shape, double rate) {
    return from_boost(math::gamma_distribution<double, Policy>(shape, 1 / rate),
                      boost::random::gamma_distribution<double>(shape, 1 / rate), 0, unbounded);
}

Made beta(double a, double b) {
    return from_boost(math::beta_distribution<double, Policy>(a, b), boost::random::beta_distribution<double>(a, b), 0,
                      1);
}

Made triangular(double min, double mode, double max) {
    return from_boost(math::triangular_distribution<double, Policy>(min, mode, max),
                      boost::random::triangle_distribution<double>(min, mode, max), min, max);
}

Made exponentiated(Made logs, double lower, double upper) {
    return std::make_shared<Exponentiated>(std::move(logs), lower, upper);
}

bool is_whole(double value) { return value == std::floor(value) && std::abs(value) <= 1e15; }
bool is_span(double min, double max) { return min < max && std::isfinite(max - min); }
/// Far outside this range Boost's incomplete beta and gamma functions break down.
bool is_shape(double shape) { return shape >= 1e-6 && shape <= 1e9; }
bool is_rate(double rate) { return rate > 0 && std::isfinite(1 / rate); }

}  // namespace

std::string Family::signature() const {
    std::string text = name + "(" + arguments.front();
    for (std::size_t i = 1; i < arguments.size(); ++i) text += ", " + arguments[i];
    return text + ")";
}

const std::vector<Family>& families() {
    using A = Family::Arguments;
    // clang-format off
    static const std::vector<Family> all{
        {"uniform", {"min", "max"}, "min below max",
         [](A a) { return is_span(a[0], a[1]); },
         [](A a) { return uniform(a[0], a[1]); }},
        {"log-uniform", {"min", "max"}, "min above 0 and below max (the bounds themselves, not their logs)",
         [](A a) { return a[0] > 0 && std::log(a[0]) < std::log(a[1]); },
         [](A a) { return exponentiated(uniform(std::log(a[0]), std::log(a[1])), a[0], a[1]); }, true},
        {"normal", {"mean", "sd"}, "sd above 0",
         [](A a) { return a[1] > 0; },
         [](A a) { return normal(a[0], a[1]); }},
        {"log-normal", {"meanlog", "sdlog"}, "sdlog above 0",
         [](A a) { return a[1] > 0; },
         [](A a) { return exponentiated(normal(a[0], a[1]), 0, unbounded); }, true},
        {"beta", {"a", "b"}, "a and b from 1e-6 to 1e9",
         [](A a) { return is_shape(a[0]) && is_shape(a[1]); },
         [](A a) { return beta(a[0], a[1]); }},
        {"gamma", {"shape", "rate"}, "shape from 1e-6 to 1e9, and rate above 0",
         [](A a) { return is_shape(a[0]) && is_rate(a[1]); },
         [](A a) { return gamma_by_rate(a[0], a[1]); }},
        {"exponential", {"rate"}, "rate above 0",
         [](A a) { return is_rate(a[0]); },
         [](A a) { return gamma_by_rate(1, a[0]); }},
        {"triangular", {"min", "mode", "max"}, "min below max, and mode between them",
         [](A a) { return is_span(a[0], a[2]) && a[0] <= a[1] && a[1] <= a[2]; },
         [](A a) { return triangular(a[0], a[1], a[2]); }},
        {"integer", {"min", "max"}, "whole numbers, with min below max",
         [](A a) { return a[0] < a[1] && is_whole(a[0]) && is_whole(a[1]); },
         [](A a) { return uniform(a[0] - 0.5, a[1] + 0.5); }, false, true},
    };
    // clang-format on
    return all;
}

double normal_below(double score) { return 0.5 * std::erfc(-score / std::numbers::sqrt2); }

double normal_score(double probability) { return quantile(math::normal_distribution<double, Policy>(), probability); }

}  // namespace isard::priors

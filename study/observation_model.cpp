#include "study/observation_model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/negative_binomial.hpp>
#include <boost/math/distributions/poisson.hpp>
#include <boost/random/binomial_distribution.hpp>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <cmath>
#include <limits>
#include <numbers>

#include "priors/families.hpp"
#include "support/text.hpp"

namespace isard::study {
namespace {

struct ObservationModelForm {
    std::string_view name;
    std::string_view argument;
};
constexpr std::array<ObservationModelForm, 6> observation_model_forms = {{{"none", ""},
                                                                          {"binomial", ""},
                                                                          {"poisson", ""},
                                                                          {"negative-binomial", "size"},
                                                                          {"normal", "sd"},
                                                                          {"log-normal", "sdlog"}}};
constexpr double largest_mean = 1e15;

/// std::lgamma writes to a global, so threads cannot share it.
double log_gamma(double x) {
    int sign = 0;
    return lgamma_r(x, &sign);
}

/// count * ln(probability), which is 0 for a count of 0 even if the probability is 0.
double times_log(double count, double probability) { return count == 0 ? 0 : count * std::log(probability); }

double draw_poisson(double mean, RandomStream& random) {
    if (!(mean > 0)) return 0;
    return static_cast<double>(
        boost::random::poisson_distribution<std::int64_t, double>(std::min(mean, largest_mean))(random));
}

/// ln Γ(size + count) - ln Γ(size). For a huge size the two would cancel, so there it follows Stirling's formula.
double log_rising_factorial(double size, double count) {
    if (size < 1e8) return log_gamma(count + size) - log_gamma(size);
    return (size - 0.5) * std::log1p(count / size) + count * std::log(size + count) - count;
}

bool is_valid_argument(double argument) { return argument > 0 && std::isfinite(argument); }

namespace policies = boost::math::policies;
// long double differs between processors, and far out in a tail an answer of 0 or 1 is right enough.
using TailPolicy = policies::policy<policies::promote_double<false>, policies::overflow_error<policies::ignore_error>,
                                    policies::evaluation_error<policies::ignore_error>>;

template <class Distribution>
inference::TailProbabilities count_tails(const Distribution& distribution, double observed) {
    return {observed < 1 ? 0 : cdf(distribution, observed - 1), cdf(complement(distribution, observed))};
}

inference::TailProbabilities normal_tails(double score) {
    return {priors::normal_cdf(score), priors::normal_cdf(-score)};
}

}  // namespace

ObservationModel ObservationModel::parse(const std::string& text, const Place& place) {
    const std::size_t bracket = std::min(text.find('('), text.size());
    const std::string name(trimmed(std::string_view(text).substr(0, bracket)));
    const auto* form = std::ranges::find(observation_model_forms, name, &ObservationModelForm::name);
    if (form == observation_model_forms.end()) {
        std::vector<std::string> known(observation_model_forms.size());
        std::ranges::transform(observation_model_forms, known.begin(),
                               [](const ObservationModelForm& f) { return std::string(f.name); });
        throw InputError(place, fmt::format("there is no noise called '{}'", name), suggest(name, known));
    }
    std::string_view argument = trimmed(std::string_view(text).substr(bracket));
    const bool is_closed = argument.empty() || (argument.size() > 1 && argument.ends_with(')'));
    if (!argument.empty() && is_closed) argument = trimmed(argument.substr(1, argument.size() - 2));
    if (const std::size_t equals = argument.find('=');
        equals != std::string_view::npos && trimmed(argument.substr(0, equals)) == form->argument) {
        argument = trimmed(argument.substr(equals + 1));
    }
    if (!is_closed || argument.empty() != form->argument.empty()) {
        throw InputError(place, fmt::format("'{}' is not how that noise is written", text),
                         form->argument.empty()
                             ? fmt::format("write \"{}\"", name)
                             : fmt::format("write \"{}({})\", with a number or a param", name, form->argument));
    }
    return {static_cast<Kind>(form - observation_model_forms.begin()), std::string(argument), place};
}

double ObservationModel::expected(double value, double tested) const {
    constexpr double slack = 1e-6;
    if ((tested > 0 || !is_signed()) && value < 0 && value > -slack) return 0;
    if (tested == 0) return value;
    return value > 1 && value < 1 + slack ? tested : value * tested;
}

bool ObservationModel::is_valid(double expected, double tested, double argument) const {
    return (argument_formula.empty() || is_valid_argument(argument)) && std::isfinite(expected) &&
           (tested == 0 || expected <= tested) && (expected >= 0 || (tested == 0 && is_signed())) &&
           (!is_of_counts() || expected <= largest_mean);
}

std::string ObservationModel::why_invalid(double expected, double tested, double argument) const {
    if (is_valid(expected, tested, argument)) return {};
    if (!argument_formula.empty() && !is_valid_argument(argument)) {
        return fmt::format("its noise's {} is {:.6g}, which is not above 0",
                           observation_model_forms.at(static_cast<std::size_t>(kind)).argument, argument);
    }
    if (!std::isfinite(expected)) return "it is not a finite number";
    if (tested > 0 && (expected < 0 || expected > tested))
        return fmt::format("it is {:.6g}, which is not a share between 0 and 1", expected / tested);

    return fmt::format("it is {:.6g}, which {} noise cannot have", expected,
                       observation_model_forms.at(static_cast<std::size_t>(kind)).name);
}

double ObservationModel::variance(double expected, double tested, double argument) const {
    switch (kind) {
        case Kind::binomial: return expected * (1 - expected / tested);
        case Kind::poisson: return expected;
        case Kind::negative_binomial: return expected + expected * expected / argument;
        case Kind::normal: return argument * argument;
        // To first order, since a heavy tail would hide that small values are measured closely.
        case Kind::log_normal: return std::pow(expected * argument, 2);
        case Kind::none: break;
    }
    return 0;
}

double ObservationModel::draw(double expected, double tested, double argument, RandomStream& random) const {
    namespace boost_random = boost::random;
    switch (kind) {
        case Kind::binomial:
            if (expected == 0 || expected == tested) return expected;
            return static_cast<double>(boost_random::binomial_distribution<std::int64_t, double>(
                std::llround(tested), expected / tested)(random));
        case Kind::poisson: return draw_poisson(expected, random);
        case Kind::negative_binomial:
            return draw_poisson(expected / argument * boost_random::gamma_distribution<double>(argument)(random),
                                random);
        case Kind::normal: return expected + argument * boost_random::normal_distribution<double>()(random);
        case Kind::log_normal:
            return expected * std::exp(std::min(argument * boost_random::normal_distribution<double>()(random), 300.0));
        case Kind::none: break;
    }
    return expected;
}

double ObservationModel::log_probability(double observed, double expected, double tested, double argument) const {
    double log = 0;
    add_log_probabilities(observed, {&expected, 1}, tested, argument, {&log, 1});
    return log;
}

// What does not depend on the expected value is computed once, since a filter has hundreds of them.
void ObservationModel::add_log_probabilities(double observed, std::span<const double> expected, double tested,
                                             double argument, std::span<double> logs) const {
    constexpr double never = -std::numeric_limits<double>::infinity();
    const auto add = [&](const auto& log_of) {
        for (std::size_t i = 0; i < logs.size(); ++i) logs[i] += std::isnan(expected[i]) ? never : log_of(expected[i]);
    };
    const auto exactly = [&](double mean) { return observed == mean ? 0 : never; };
    const auto normal = [argument, log_sd = std::log(argument)](double gap) {
        return -gap * gap / (2 * argument * argument) - log_sd - std::log(2 * std::numbers::pi) / 2;
    };
    switch (kind) {
        case Kind::binomial: {
            const double ways = log_gamma(tested + 1) - log_gamma(observed + 1) - log_gamma(tested - observed + 1);
            return add([&](double mean) {
                return ways + times_log(observed, mean / tested) + times_log(tested - observed, 1 - mean / tested);
            });
        }
        case Kind::poisson: {
            const double orders = log_gamma(observed + 1);
            return add([&](double mean) { return times_log(observed, mean) - mean - orders; });
        }
        case Kind::negative_binomial: {
            const double ways = log_rising_factorial(argument, observed) - log_gamma(observed + 1);
            return add([&](double mean) {
                return ways - argument * std::log1p(mean / argument) + times_log(observed, mean / (mean + argument));
            });
        }
        case Kind::normal: return add([&](double mean) { return normal(observed - mean); });
        case Kind::log_normal: {
            const double log_observed = std::log(observed);
            return add([&](double mean) {
                return mean > 0 && observed > 0 ? normal(std::log(observed / mean)) - log_observed : exactly(mean);
            });
        }
        case Kind::none: return add(exactly);
    }
}

inference::TailProbabilities ObservationModel::tails(double observed, double expected, double tested,
                                                     double argument) const {
    namespace math = boost::math;
    const inference::TailProbabilities without_noise{expected < observed ? 1.0 : 0.0, expected > observed ? 1.0 : 0.0};
    if (expected == 0 && kind != Kind::normal) return without_noise;
    switch (kind) {
        case Kind::binomial:
            if (expected == tested) break;
            return count_tails(math::binomial_distribution<double, TailPolicy>(tested, expected / tested), observed);
        case Kind::negative_binomial:
            // Where the probability of success rounds to 1, it is a Poisson distribution.
            if (const double success = argument / (argument + expected); success < 1 - 1e-9)
                return count_tails(math::negative_binomial_distribution<double, TailPolicy>(argument, success),
                                   observed);
            [[fallthrough]];
        case Kind::poisson: return count_tails(math::poisson_distribution<double, TailPolicy>(expected), observed);
        case Kind::normal: return normal_tails((observed - expected) / argument);
        case Kind::log_normal: return normal_tails(std::log(observed / expected) / argument);
        case Kind::none: break;
    }
    return without_noise;
}

}  // namespace isard::study

#include "study/observation_model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <boost/random/binomial_distribution.hpp>
#include <boost/random/gamma_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/poisson_distribution.hpp>
#include <cmath>
#include <limits>
#include <numbers>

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

double log_normal_density(double gap, double sd) {
    return -gap * gap / (2 * sd * sd) - std::log(sd) - std::log(2 * std::numbers::pi) / 2;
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

std::string ObservationModel::why_invalid(double expected, double tested, double argument) const {
    if (!argument_formula.empty() && !(argument > 0 && std::isfinite(argument))) {
        return fmt::format("its noise's {} is {:.6g}, which is not above 0",
                           observation_model_forms.at(static_cast<std::size_t>(kind)).argument, argument);
    }
    if (!std::isfinite(expected)) return "it is not a finite number";
    if (tested > 0 && (expected < 0 || expected > tested))
        return fmt::format("it is {:.6g}, which is not a share between 0 and 1", expected / tested);
    if ((is_signed() || expected >= 0) && (!is_of_counts() || expected <= largest_mean)) return {};
    return fmt::format("it is {:.6g}, which {} noise cannot have", expected,
                       observation_model_forms.at(static_cast<std::size_t>(kind)).name);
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
    constexpr double never = -std::numeric_limits<double>::infinity();
    switch (kind) {
        case Kind::binomial:
            return log_gamma(tested + 1) - log_gamma(observed + 1) - log_gamma(tested - observed + 1) +
                   times_log(observed, expected / tested) + times_log(tested - observed, 1 - expected / tested);
        case Kind::poisson: return times_log(observed, expected) - expected - log_gamma(observed + 1);
        case Kind::negative_binomial:
            return log_gamma(observed + argument) - log_gamma(argument) - log_gamma(observed + 1) -
                   argument * std::log1p(expected / argument) + times_log(observed, expected / (expected + argument));
        case Kind::normal: return log_normal_density(observed - expected, argument);
        case Kind::log_normal:
            if (expected > 0 && observed > 0)
                return log_normal_density(std::log(observed / expected), argument) - std::log(observed);
            break;
        case Kind::none: break;
    }
    return observed == expected ? 0 : never;
}

}  // namespace isard::study

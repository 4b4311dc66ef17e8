#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <optional>

#include "expr/formula.hpp"
#include "priors/families.hpp"
#include "priors/prior.hpp"

namespace isard::priors {
namespace {

const Family& find_family(std::string_view written, const Place& place) {
    std::string name;
    for (const char letter : written) {
        if (std::isspace(static_cast<unsigned char>(letter)) == 0) name += letter;
    }
    std::vector<std::string> known;
    for (const Family& family : families()) {
        if (family.name == name) return family;
        known.push_back(family.name);
    }
    throw InputError(place, fmt::format("there is no prior called '{}'", name), suggest(name, known));
}

/// The family's own arguments, then the truncation's min and max. A keyword fills the first empty slot of its name.
std::vector<std::optional<double>> read_arguments(const Family& family, const expr::Syntax& call, const Place& place,
                                                  const Timeline& timeline) {
    std::vector<std::string> slots = family.arguments;
    slots.insert(slots.end(), {"min", "max"});
    std::vector<std::optional<double>> values(slots.size());
    const std::string usage = fmt::format("write {}; add min = or max = to truncate it", family.signature());

    for (const expr::Syntax& argument : call.operands) {
        const std::string& keyword = argument.keyword;
        const std::size_t end = keyword.empty() ? family.arguments.size() : slots.size();
        std::size_t slot = 0;
        while (slot < end && (values[slot] || (!keyword.empty() && slots[slot] != keyword))) ++slot;
        if (slot == end) {
            if (keyword.empty()) throw InputError(place, fmt::format("{} has too many arguments", family.name), usage);
            const bool exists = std::ranges::find(slots, keyword) != slots.end();
            throw InputError(place,
                             exists ? fmt::format("'{}' is given twice", keyword)
                                    : fmt::format("{} has no argument called '{}'", family.name, keyword),
                             usage);
        }
        values[slot] = expr::constant_value(argument, timeline);
        if (!std::isfinite(*values[slot])) {
            throw InputError(place, fmt::format("'{}' is not a finite number", slots[slot]), usage);
        }
    }
    for (std::size_t slot = 0; slot < family.arguments.size(); ++slot) {
        if (!values[slot]) throw InputError(place, fmt::format("{} lacks its '{}'", family.name, slots[slot]), usage);
    }
    return values;
}

}  // namespace

Prior Prior::parse(std::string_view text, const Place& place, const Timeline& timeline) {
    const auto not_a_prior = [&] {
        return InputError(place, fmt::format("'{}' is not a prior", text),
                          "write a family and its arguments, such as \"uniform(0, 1)\"; a fixed value belongs under "
                          "[parameters]");
    };
    const std::size_t bracket = text.find('(');
    if (bracket == std::string_view::npos) throw not_a_prior();
    const Family& family = find_family(text.substr(0, bracket), place);
    // The formula's grammar would read a hyphen in the name as a minus.
    const expr::Syntax call = expr::parse_formula("prior" + std::string(text.substr(bracket)), place);
    if (call.kind != expr::Syntax::Kind::call) throw not_a_prior();

    const std::vector<std::optional<double>> values = read_arguments(family, call, place, timeline);
    const std::size_t own = family.arguments.size();
    std::vector<double> arguments(own);
    for (std::size_t i = 0; i < own; ++i) arguments[i] = *values[i];
    if (!family.allows(arguments)) {
        throw InputError(place, fmt::format("'{}' is not a possible prior", text),
                         fmt::format("{} needs {}", family.signature(), family.rule));
    }

    Prior prior;
    prior.text_ = text;
    prior.untruncated_ = family.make(arguments);
    prior.is_integer_ = family.is_integer;
    prior.takes_bounds_ = family.arguments.front() == "min";
    prior.is_logarithmic_ = family.is_logarithmic;
    prior.is_of_dates_ = std::ranges::count(call.operands, expr::Syntax::Kind::date, &expr::Syntax::kind) > 0;
    prior.truncate(values[own].value_or(prior.untruncated_->lower()),
                   values[own + 1].value_or(prior.untruncated_->upper()), place);
    // No draw lies further out than this score, and a variance needs the draws' squares.
    constexpr double max_score = 8.5;
    constexpr double max_value = 1e150;
    if (!(prior.from_score(-max_score) >= -max_value && prior.from_score(max_score) <= max_value)) {
        throw InputError(
            place, fmt::format("'{}' can give values beyond 1e150, too large to compute with", text),
            "narrow it, or truncate it with min = and max =; log-normal takes the mean and sd of the logs");
    }
    return prior;
}

}  // namespace isard::priors

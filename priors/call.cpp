#include "priors/call.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <limits>
#include <optional>

#include "expr/formula.hpp"

namespace isard::priors {
namespace {

const Family& find_family(std::string_view name, const Place& place) {
    std::vector<std::string> known;
    for (const Family& family : families()) {
        if (family.name == name) return family;
        known.push_back(family.name);
    }
    if (name == dirichlet_share().name) {
        throw InputError(place, "a dirichlet gives several shares at once, and cannot be used here",
                         "in a study, write \"p[STRATUM]\" or \"a, b, c\" = \"dirichlet(1)\" under [priors]");
    }
    known.push_back(dirichlet_share().name);
    throw InputError(place, fmt::format("there is no prior called '{}'", name), suggest(name, known));
}

}  // namespace

std::pair<std::string, expr::Syntax> split_call(std::string_view text, const Place& place) {
    const auto not_a_prior = [&] {
        return InputError(place, fmt::format("'{}' is not a prior", text),
                          "write a family and its arguments, such as \"uniform(0, 1)\"; a fixed value belongs under "
                          "[parameters]");
    };
    const std::size_t bracket = text.find('(');
    if (bracket == std::string_view::npos) throw not_a_prior();
    std::string name(text.substr(0, bracket));
    std::erase_if(name, [](unsigned char letter) { return std::isspace(letter) != 0; });
    // The formula's grammar would read a hyphen in the name as a minus.
    expr::Syntax call = expr::parse_formula("prior" + std::string(text.substr(bracket)), place);
    if (call.kind != expr::Syntax::Kind::call) throw not_a_prior();
    return {name, std::move(call)};
}

Call Call::parse(std::string_view text, const Place& place) {
    const auto [name, call] = split_call(text, place);
    return of(name, call.operands, place);
}

// A keyword fills the first empty slot of its name.
Call Call::of(std::string_view name, const std::vector<expr::Syntax>& operands, const Place& place) {
    const Family& family = find_family(name, place);
    const std::size_t own = family.arguments.size();
    std::vector<std::string> slots = family.arguments;
    slots.insert(slots.end(), {"min", "max"});
    std::vector<std::optional<expr::Syntax>> given(slots.size());
    const std::string usage = fmt::format("write {}; add min = or max = to truncate it", family.signature());
    for (const expr::Syntax& argument : operands) {
        const std::string& keyword = argument.keyword;
        const std::size_t end = keyword.empty() ? own : slots.size();
        std::size_t slot = 0;
        while (slot < end && (given[slot] || (!keyword.empty() && slots[slot] != keyword))) ++slot;
        if (slot == end) {
            if (keyword.empty()) throw InputError(place, fmt::format("{} has too many arguments", family.name), usage);
            const bool exists = std::ranges::find(slots, keyword) != slots.end();
            throw InputError(place,
                             exists ? fmt::format("'{}' is given twice", keyword)
                                    : fmt::format("{} has no argument called '{}'", family.name, keyword),
                             usage);
        }
        given[slot] = argument;
    }
    Call call{&family};
    for (std::size_t slot = 0; slot < slots.size(); ++slot) {
        if (!given[slot] && slot < own)
            throw InputError(place, fmt::format("{} lacks its '{}'", family.name, slots[slot]), usage);
        constexpr double infinity = std::numeric_limits<double>::infinity();
        const expr::Syntax no_bound{.place = place, .number = slot == own ? -infinity : infinity};
        call.arguments.push_back(given[slot].value_or(no_bound));
        call.arguments.back().keyword.clear();
    }
    return call;
}

bool Call::has_date() const { return std::ranges::count(arguments, expr::Syntax::Kind::date, &expr::Syntax::kind) > 0; }

}  // namespace isard::priors

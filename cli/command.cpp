#include "cli/command.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "support/numbers.hpp"
#include "support/text.hpp"

namespace isard::cli {
namespace {

double read_number(const std::string& flag, const std::string& text) {
    if (const std::optional<double> number = plain_number(trimmed(text))) return *number;
    throw InputError(fmt::format("{}: '{}' is not a number", flag, text),
                     "write it as in 2.5, with no unit or per cent sign");
}

}  // namespace

std::uint64_t read_count(const std::string& flag, const std::string& text) {
    constexpr double max_exact = 1e15;  // up to here, a double holds every whole number
    std::string digits = text;
    std::erase(digits, '_');
    std::uint64_t count = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), count);
    if (error == std::errc() && end == digits.data() + digits.size()) return count;
    const double number = plain_number(digits).value_or(-1);
    if (number >= 0 && number <= max_exact && number == std::floor(number)) return static_cast<std::uint64_t>(number);
    throw InputError(fmt::format("{}: '{}' is not a whole number, 0 or more", flag, text),
                     "write it as in 100000 or 1e5");
}

void Command::argument(const std::string& shown, std::string& target, const std::string& help) {
    option(shown, "", target, help).is_required = true;
}

void Command::arguments(const std::string& shown, std::vector<std::string>& target, const std::string& help) {
    repeated(shown, "", target, help);
    options.back().is_required = true;
}

void Command::flag(const std::string& names, bool& target, const std::string& help) {
    options.push_back({names, "", help, Option::Count::none, false, [&target](const std::string&) { target = true; }});
}

Option& Command::option(const std::string& names, const std::string& value, std::string& target,
                        const std::string& help) {
    return options.emplace_back(
        Option{names, value, help, Option::Count::one, false, [&target, names](const std::string& text) {
                   if (text.empty()) throw InputError(fmt::format("{} is empty", names), "give it a value");
                   target = text;
               }});
}

Option& Command::option(const std::string& names, const std::string& value, std::optional<std::uint64_t>& target,
                        const std::string& help) {
    return options.emplace_back(
        Option{names, value, help, Option::Count::one, false,
               [&target, names](const std::string& text) { target = read_count(names, text); }});
}

Option& Command::option(const std::string& names, const std::string& value, std::optional<double>& target,
                        const std::string& help) {
    return options.emplace_back(
        Option{names, value, help, Option::Count::one, false,
               [&target, names](const std::string& text) { target = read_number(names, text); }});
}

Option& Command::option(const std::string& names, const std::string& value, std::vector<double>& target,
                        const std::string& help) {
    return options.emplace_back(
        Option{names, value, help, Option::Count::many, false, [&target, names](const std::string& text) {
                   for (const std::string& part : split_list(text, ',')) target.push_back(read_number(names, part));
               }});
}

Option& Command::option(const std::string& names, const std::string& value, std::vector<std::string>& target,
                        const std::string& help) {
    return options.emplace_back(Option{
        names, value, help, Option::Count::many, false,
        [&target](const std::string& text) { std::ranges::copy(split_list(text, ','), std::back_inserter(target)); }});
}

void Command::repeated(const std::string& names, const std::string& value, std::vector<std::string>& target,
                       const std::string& help) {
    options.push_back({names, value, help, Option::Count::many, false,
                       [&target](const std::string& text) { target.push_back(text); }});
}

}  // namespace isard::cli

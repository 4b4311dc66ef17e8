#include "study/parameter_keys.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "expr/formula.hpp"
#include "support/text.hpp"

namespace isard::study {
namespace {

bool is_selector_term(const std::string& word, const model::Model& model) {
    return model.strata().find_level(word) || std::ranges::count(model.groups(), word) > 0 ||
           word.starts_with("not ") || word.find('|') != std::string::npos;
}

}  // namespace

std::vector<std::vector<std::string>> level_combinations(const model::Strata& strata,
                                                         const std::vector<std::string>& names) {
    std::vector<std::vector<std::string>> combinations(1);
    for (const std::string& name : names) {
        std::vector<std::vector<std::string>> longer;
        for (const std::vector<std::string>& combination : combinations) {
            for (const std::string& level : strata.all()[strata.find_stratum(name).value()].levels)
                longer.emplace_back(combination).push_back(level);
        }
        combinations = std::move(longer);
    }
    return combinations;
}

// A unit's name need not be a name of the language, so the brackets are read as plain text.
std::vector<KeyedParam> expand_key(const model::ParameterName& key, const model::Model& model,
                                   const std::string& unit_column) {
    const std::string text(trimmed(key.text));
    const std::size_t bracket = text.find('[');
    if (bracket == std::string::npos || !text.ends_with(']'))
        return {{expr::canonical_name(text, key.place), key.place}};
    KeyedParam common{.place = key.place};
    std::vector<std::string> strata;
    std::vector<std::string> terms;
    for (const std::string& word : split_list(text.substr(bracket + 1, text.size() - bracket - 2), ',')) {
        const bool is_stratum = model.strata().find_stratum(word).has_value();
        if (is_stratum && std::ranges::count(strata, word) == 0) {
            strata.push_back(word);
        } else if (unit_column.empty() || common.is_of_units() || is_stratum || is_selector_term(word, model)) {
            terms.push_back(word);
        } else if (word == unit_column) {
            common.is_for_each_unit = true;
        } else {
            common.unit = word;
        }
    }
    std::vector<KeyedParam> params;
    for (const std::vector<std::string>& levels : level_combinations(model.strata(), strata)) {
        std::vector<std::string> words = terms;
        words.insert(words.end(), levels.begin(), levels.end());
        KeyedParam& param = params.emplace_back(common);
        param.levels = levels;
        param.name = expr::canonical_name(
            text.substr(0, bracket) + (words.empty() ? "" : fmt::format("[{}]", fmt::join(words, ", "))), key.place);
    }
    return params;
}

std::vector<model::ParameterName> keys_in(const model::ParameterName& list) {
    std::vector<model::ParameterName> keys{{"", list.place}};
    bool is_in_brackets = false;
    for (const char letter : list.text) {
        is_in_brackets = letter == '[' || (is_in_brackets && letter != ']');
        if (letter == ',' && !is_in_brackets) {
            keys.push_back({"", list.place});
        } else {
            keys.back().text += letter;
        }
    }
    return keys;
}

std::string stem_of(const std::string& name) { return std::string(trimmed(name.substr(0, name.find('[')))); }

}  // namespace isard::study

#pragma once

#include <map>
#include <string>
#include <string_view>

namespace isard::data {

/// The names that give a column its role, folded and parted by |, with the role's own first.
const std::map<std::string, std::string_view>& measure_synonyms();
/// A stratum's own name, and for the commonest two their names in other languages.
std::string names_of_stratum(const std::string& key);
/// The role that a name such as "prevalence (%)", "% positive" or "proportion positive" gives, or nothing.
std::string role_of_ratio(std::string key);

/// Whether that is the word for age, in any language that columns may have.
bool is_name_of_age(const std::string& stratum);
/// Whether a column of that name would have the role, such as "tested".
bool is_name_of(const std::string& role, const std::string& column);

}  // namespace isard::data

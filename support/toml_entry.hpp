#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "support/calendar.hpp"
#include "support/error.hpp"

namespace isard {

/// A key of a TOML file with its value. Asking it for the wrong type is an InputError at its line.
struct Entry {
    enum class Type { text, integer, real, boolean, date, list, table, other };

    [[nodiscard]] const std::string& as_text() const;
    [[nodiscard]] double as_number() const;
    /// A whole number from 0 up, which may be written as 1e5.
    [[nodiscard]] std::uint64_t as_count() const;
    [[nodiscard]] bool as_boolean() const;
    [[nodiscard]] Date as_date() const;
    /// Text, a number, a date or a truth value, as text.
    [[nodiscard]] const std::string& as_scalar() const;
    /// In file order.
    [[nodiscard]] const std::vector<Entry>& as_table() const;
    /// A single value is a list of one.
    [[nodiscard]] std::vector<Entry> as_list() const;
    /// The texts of such a list.
    [[nodiscard]] std::vector<std::string> as_scalars() const;
    /// The position of its text among the choices.
    [[nodiscard]] std::size_t as_choice(const std::vector<std::string>& choices) const;

    [[noreturn]] void refuse_type(const std::string& wanted, const std::string& example) const;

    std::string key;
    Place place;
    Type type = Type::other;
    std::string text;
    std::vector<Entry> children;
};

Entry parse_toml(const std::shared_ptr<const SourceFile>& file);

using KeyReaders = std::map<std::string, std::function<void(const Entry&)>>;
/// Passes each entry of the table to its key's reader. An unknown key is an InputError that suggests the nearest.
void read_keys(const Entry& table, const KeyReaders& readers);

}  // namespace isard

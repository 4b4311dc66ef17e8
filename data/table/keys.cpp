#include "data/table/keys.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/text.hpp"

namespace isard::data {
namespace {

void read_on(const Entry& entry, TableKeys& keys) {
    const std::string_view text = trimmed(entry.text);
    keys.on = parse_day_of_year(text);
    if (parse_iso_date(text) || (entry.type != Entry::Type::text && plain_number(text))) keys.time = text;
    if (!keys.on && !keys.time)
        entry.refuse_type("a day of the year, with its month in English, or the date or time of the whole survey",
                          "\"15 Oct\"");
}

DayOfYear day_in(const Entry& entry) {
    const std::optional<DayOfYear> day = parse_day_of_year(trimmed(entry.as_text()));
    if (!day) entry.refuse_type("a day of the year, with its month in English", "\"1 Jul\"");
    return *day;
}

void read_columns(const Entry& table, TableKeys& keys) {
    for (const Entry& role : table.as_table()) {
        if (role.type == Entry::Type::boolean && !role.as_boolean()) {
            keys.unread.insert(role.key);
        } else {
            keys.columns[role.key] = role.as_scalar();
        }
    }
}

void read_codes(const Entry& table, TableKeys& keys) {
    for (const Entry& column : table.as_table()) {
        for (const Entry& code : column.as_table()) keys.recode[column.key][code.key] = code.as_scalar();
    }
}

TableKeys::Choices choices_in(const Entry& table) {
    TableKeys::Choices choices;
    for (const Entry& column : table.as_table()) choices[column.key] = column.as_scalars();
    return choices;
}

void put_at(Entry& entry, const Place& place) {
    entry.place = place;
    for (Entry& child : entry.children) put_at(child, place);
}

Entry parse_inline_table(const std::string& text, const Place& place) try {
    Entry table = parse_toml(std::make_shared<const SourceFile>(SourceFile{"", "keys = " + text})).children.at(0);
    table.key = "these braces";
    put_at(table, place);
    return table;
} catch (const InputError&) {
    throw InputError(place, "the keys in these braces cannot be read",
                     "end the line with them, written as in a study: { date_format = \"dmy\", sheet = \"2012\" }");
}

}  // namespace

TableKeys TableKeys::in_model(const std::string& path, const Place& place, const std::string& inline_table) {
    TableKeys keys{.path = path, .place = place, .is_in_model = true};
    if (!inline_table.empty()) read_keys(parse_inline_table(inline_table, place), keys.readers());
    return keys;
}

KeyReaders TableKeys::readers() {
    using E = const Entry&;
    const auto format_in = [](E e) {
        return static_cast<DateFormat>(e.as_choice({"dmy", "mdy", "ymd", "number", "my", "ym", "yw", "year"}));
    };
    // clang-format off
    return {
        {"columns", [this](E e) { read_columns(e, *this); }},
        {"where", [this](E e) { where = choices_in(e); }},
        {"exclude", [this](E e) { exclude = choices_in(e); }},
        {"recode", [this](E e) { read_codes(e, *this); }},
        {"missing", [this](E e) { missing = e.as_scalars(); }},
        {"fill", [this](E e) { fill = e.as_scalars(); }},
        {"sheet", [this](E e) { sheet = e.as_scalar(); }},
        {"encoding", [this](E e) { encoding = e.as_text(); }},
        {"decimal", [this](E e) { decimal = static_cast<DecimalMark>(e.as_choice({".", ","})); }},
        {"date_format", [this, format_in](E e) { date_format = format_in(e); }},
        {"weeks", [this](E e) { weeks = static_cast<WeekSystem>(e.as_choice({"iso", "cdc"})); }},
        {"on", [this](E e) { read_on(e, *this); }},
        {"season_starts", [this](E e) { season_starts = day_in(e); }},
        {"skip_undated", [this](E e) { skips_undated = e.as_boolean(); }},
    };
    // clang-format on
}

std::string TableKeys::advice(const std::string& key, const std::string& other_key) const {
    const auto shown = [&](const std::string& text) { return is_in_model ? "{ " + text + " }" : text; };
    return fmt::format("{}: {}{}", is_in_model ? "at the end of the file's line in the model" : "in the study",
                       shown(key), other_key.empty() ? "" : " or " + shown(other_key));
}

std::string toml_text(std::string_view text) {
    std::string written = "\"";
    for (const char letter : text) {
        if (static_cast<unsigned char>(letter) < ' ' || letter == '\x7F') {
            written += fmt::format("\\u{:04X}", int{letter});
            continue;
        }
        if (letter == '"' || letter == '\\') written += '\\';
        written += letter;
    }
    return written + '"';
}

std::string toml_key(std::string_view name) {
    const auto is_bare = [](unsigned char letter) {
        return letter < 0x80 && (std::isalnum(letter) != 0 || letter == '_');
    };
    return !name.empty() && std::ranges::all_of(name, is_bare) ? std::string(name) : toml_text(name);
}

}  // namespace isard::data

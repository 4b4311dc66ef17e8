#include "support/toml_entry.hpp"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "support/numbers.hpp"
#include "support/toml_nesting.hpp"

namespace isard {
namespace {

Entry convert(const toml::node& node, const std::string& key, const Place& place) {
    using Type = Entry::Type;
    Entry entry{key, place};
    const auto set = [&](Type type, std::string text) {
        entry.type = type;
        entry.text = std::move(text);
    };
    if (const auto* text = node.as_string()) set(Type::text, text->get());
    if (const auto* integer = node.as_integer()) set(Type::integer, std::to_string(integer->get()));
    if (const auto* real = node.as_floating_point()) set(Type::real, fmt::format("{}", real->get()));
    if (const auto* truth = node.as_boolean()) set(Type::boolean, truth->get() ? "true" : "false");
    if (const auto* date = node.as_date())
        set(Type::date, fmt::format("{:04}-{:02}-{:02}", date->get().year, date->get().month, date->get().day));
    if (const auto* list = node.as_array()) {
        entry.type = Type::list;
        for (const toml::node& item : *list)
            entry.children.push_back(convert(item, key, {place.file, item.source().begin.line}));
    }
    if (const auto* table = node.as_table()) {
        entry.type = Type::table;
        std::vector<std::pair<const toml::key*, const toml::node*>> items;
        for (const auto& [name, item] : *table) items.emplace_back(&name, &item);
        std::ranges::stable_sort(
            items, [](const auto& a, const auto& b) { return a.first->source().begin < b.first->source().begin; });
        for (const auto& [name, item] : items)
            entry.children.push_back(convert(*item, std::string(name->str()), {place.file, name->source().begin.line}));
    }
    return entry;
}

std::string hint_for(const Place& place) {
    std::string_view line = place.file->text;
    for (std::size_t i = 1; i < place.line; ++i) line.remove_prefix(std::min(line.find('\n'), line.size() - 1) + 1);
    line = line.substr(0, line.find('\n'));
    const auto has = [&](std::string_view part) { return line.find(part) != std::string_view::npos; };
    if (has("“") || has("”") || has("‘")) return "type plain quotes, as in \"this\"";
    if (has("\\")) return "write paths with /, or put them in 'single quotes'";
    if (!line.starts_with('[') && line.find('[') < line.find('='))
        return "put a name with brackets in quotes: \"death[adult]\" = 0.1";
    return "a study is a TOML file: each line is key = value, text goes in \"quotes\", and decimals take a point";
}

}  // namespace

Entry parse_toml(const std::shared_ptr<const SourceFile>& file) {
    limit_toml_nesting(file);
    try {
        return convert(toml::parse(file->text), "the study", {file});
    } catch (const toml::parse_error& error) {
        const Place place{file, error.source().begin.line, error.source().begin.column};
        throw InputError(place, std::string(error.description()), hint_for(place));
    }
}

void Entry::refuse_type(const std::string& wanted, const std::string& example) const {
    throw InputError(place, fmt::format("'{}' must be {}", key, wanted),
                     fmt::format("write it as in: {} = {}", key, example));
}

const std::string& Entry::as_text() const {
    if (type != Type::text) refuse_type("text", "\"...\"");
    return text;
}

double Entry::as_number() const {
    const std::optional<double> number = plain_number(text);
    if ((type != Type::integer && type != Type::real) || !number) refuse_type("a finite number", "0.5");
    return *number;
}

std::uint64_t Entry::as_count() const {
    const double number = type == Type::integer || type == Type::real ? as_number() : -1;
    if (number < 0 || number != std::floor(number) || (type == Type::real && number > 1e15))
        refuse_type("a whole number, 0 or more", "1000");
    return type == Type::integer ? std::stoull(text) : static_cast<std::uint64_t>(number);
}

bool Entry::as_boolean() const {
    if (type != Type::boolean) refuse_type("true or false", "true");
    return text == "true";
}

Date Entry::as_date() const {
    const std::optional<Date> date = parse_iso_date(text);
    if (!date) refuse_type("a date", "2000-01-31");
    return *date;
}

const std::string& Entry::as_scalar() const {
    if (type == Type::list || type == Type::table || type == Type::other)
        refuse_type("one number, date or piece of text", "1");
    return text;
}

const std::vector<Entry>& Entry::as_table() const {
    if (type != Type::table) refuse_type("a table", "{ name = \"value\" }");
    return children;
}

std::vector<Entry> Entry::as_list() const { return type == Type::list ? children : std::vector{*this}; }

std::vector<std::string> Entry::as_scalars() const {
    std::vector<std::string> texts;
    for (const Entry& item : as_list()) texts.push_back(item.as_scalar());
    return texts;
}

std::size_t Entry::as_choice(const std::vector<std::string>& choices) const {
    const auto found = std::ranges::find(choices, as_text());
    if (found == choices.end())
        throw InputError(place, fmt::format("'{}' cannot be \"{}\"", key, text), suggest(text, choices));
    return static_cast<std::size_t>(found - choices.begin());
}

void read_keys(const Entry& table, const KeyReaders& readers) {
    for (const Entry& entry : table.as_table()) {
        if (const auto reader = readers.find(entry.key); reader != readers.end()) {
            reader->second(entry);
            continue;
        }
        std::vector<std::string> known;
        for (const auto& reader : readers) known.push_back(reader.first);
        throw InputError(entry.place, fmt::format("unknown key '{}' in {}", entry.key, table.key),
                         suggest(entry.key, known));
    }
}

}  // namespace isard

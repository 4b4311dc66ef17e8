#include "data/source.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/text.hpp"

namespace isard::data {
namespace {

Cutoff cutoff_in(const Entry& entry) {
    if (entry.type != Entry::Type::text) return {entry.as_number()};
    const std::string_view text = trimmed(entry.text);
    const std::size_t signs = std::min(text.find_first_not_of("<>="), text.size());
    const std::string_view sign = text.substr(0, signs);
    std::string_view titre = trimmed(text.substr(signs));
    if (titre.starts_with("1:") || titre.starts_with("1/")) titre.remove_prefix(2);
    const std::optional<double> value = plain_number(titre);
    if (!value || (!sign.empty() && sign != ">=" && sign != ">" && sign != "<=" && sign != "<")) {
        entry.refuse_type("the lowest positive titre, or a comparison that positives meet", "\"<= 40\"");
    }
    return {*value, !sign.starts_with('<'), sign.size() != 1};
}

std::vector<Source::Bin> bins_in(const Entry& table) {
    std::vector<Source::Bin> bins;
    for (const Entry& level : table.as_table()) {
        if (std::ranges::count(bins, level.as_number(), &Source::Bin::from) > 0) {
            throw InputError(level.place, fmt::format("two bins of {} start at {}", table.key, level.text),
                             "give each level its lowest value");
        }
        bins.push_back({level.as_number(), level.key});
    }
    std::ranges::sort(bins, {}, &Source::Bin::from);
    return bins;
}

Source::Wide wide_in(const Entry& entry) {
    if (entry.type == Entry::Type::text) return {entry.text};
    if (entry.type != Entry::Type::table || entry.children.size() != 1)
        entry.refuse_type("what the columns stand for, perhaps with their names", "{ age = [\"calves\", \"cows\"] }");
    return {entry.children.front().key, entry.children.front().as_scalars()};
}

std::vector<std::string> period_in(const Entry& entry) {
    std::vector<std::string> ends = entry.as_scalars();
    const bool is_in_order =
        ends.size() == 2 && ((parse_iso_date(ends[0]) && parse_iso_date(ends[0]) <= parse_iso_date(ends[1])) ||
                             (plain_number(ends[0]) && plain_number(ends[0]) <= plain_number(ends[1])));
    if (!is_in_order) entry.refuse_type("a first and a last date, or time", "[2011-01-01, 2012-12-31]");
    return ends;
}

}  // namespace

KeyReaders Source::survey_readers() {
    using E = const Entry&;
    KeyReaders all = readers();
    // clang-format off
    all.insert({
        {"unit", [this](E e) { unit = e.as_scalar(); }},
        {"incidence", [this](E e) { if (e.text != "false") incidence = Incidence::parse(e.as_scalar(), e.place); }},
        {"bins", [this](E e) { for (E stratum : e.as_table()) bins[stratum.key] = bins_in(stratum); }},
        {"cutoff", [this](E e) { cutoff = cutoff_in(e); }},
        {"pool", [this](E e) { pool = static_cast<Pool>(e.as_choice({"none", "month", "year"})); }},
        {"combine", [this](E e) { combine = static_cast<Combine>(e.as_choice({"none", "sum", "mean"})); }},
        {"count_rows", [this](E e) { counts_rows = e.as_boolean(); }},
        {"period", [this](E e) { period = period_in(e); }},
        {"wide", [this](E e) { wide = wide_in(e); }},
    });
    // clang-format on
    return all;
}

}  // namespace isard::data

#include "model/movements.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "model/routes.hpp"
#include "model/value_rows.hpp"
#include "support/text.hpp"

namespace isard::model {
namespace {

NamedRows table_of(const written::Movements& declared, InputFiles& files) {
    return NamedRows(
        read_value_rows(path_beside(declared.path.place.file->name, declared.path.text), declared.path.place, files));
}

/// As in a survey, a remark in brackets does not matter.
std::optional<std::size_t> column_of_units(const NamedRows& table, const std::string& name) {
    if (name.empty()) return std::nullopt;
    if (const std::optional<std::size_t> column = table.find_column(name)) return column;
    const std::vector<std::string>& names = table.header.fields;
    const auto found = std::ranges::find(names, folded(name), [](const std::string& written) {
        return folded(trimmed(std::string_view(written).substr(0, written.find_first_of("(["))));
    });
    return found == names.end() ? std::nullopt : std::optional<std::size_t>(found - names.begin());
}

class MovementReader {
public:
    MovementReader(const Definitions& model, const written::Movements& declared, InputFiles& files)
        : model_(model),
          strata_(model.cells.strata()),
          declared_(declared),
          table_(table_of(declared, files)),
          has_dates_(table_.find_column("date")),
          time_(table_.column(has_dates_ || !table_.find_column("time") ? "date" : "time", columns_hint)),
          from_(table_.column("from", columns_hint)),
          to_(table_.column("to", columns_hint)),
          count_(table_.column("count", columns_hint)),
          can_move_(model.compartments.size()),
          found_{declared.name.text, table_.header.place.file} {
        for (const std::size_t compartment : compartments_in(model, declared.from)) {
            if (model.states[model.compartments[compartment].state].is_pool)
                throw InputError(declared.from.place, "a pool has no animals to move", "list only states");
            can_move_[compartment] = true;
        }
        for (const Stratum& stratum : strata_.all()) level_columns_.push_back(table_.find_column(stratum.name));
    }

    Movements read() {
        if (table_.rows.empty())
            throw InputError(table_.header.place, "the table of movements has no rows", "add them below this line");
        if (table_.find_column("state") && !strata_.find_stratum("state")) {
            throw InputError(
                table_.header.place, "a row cannot choose the state of its animals",
                "remove that column; for one state, use a table of its own, with 'from STATE' in the model");
        }
        std::vector<Movements::Row> rows;
        const std::optional<std::size_t> unit = column_of_units(table_, model_.statements.unit_column);
        for (const ValueRow& row : table_.rows) {
            if (!unit || row.fields[*unit] == model_.statements.unit) rows.push_back(read_row(row));
        }
        std::ranges::stable_sort(rows, {}, &Movements::Row::time);
        found_.rows = std::make_shared<const std::vector<Movements::Row>>(std::move(rows));
        return std::move(found_);
    }

private:
    static constexpr const char* columns_hint = "name the columns date (or time), from, to and count in its first row";

    Movements::Row read_row(const ValueRow& row) {
        const std::optional<Level> from = end_in(row, from_, "new");
        const std::optional<Level> to = end_in(row, to_, "out");
        if (from && to && from->stratum != to->stratum) {
            throw InputError(row.place,
                             fmt::format("'{}' and '{}' are levels of two strata", row.fields[from_], row.fields[to_]),
                             "move animals between the levels of one stratum");
        }
        const bool is_arrival = !from && folded(row.fields[from_]) == "new";
        const bool is_exit = !to && folded(row.fields[to_]) == "out";
        if (is_arrival && is_exit) throw InputError(row.place, "this row leads from 'new' to 'out'", "name a level");
        Movements::Row found{.time = time_in(row), .count = count_in(row), .line = row.place.line};
        if (!is_arrival) found.from = group_of(levels_in(row, from), row);
        if (!is_exit) found.to = is_arrival ? arrivals_in(levels_in(row, to), row) : group_of(levels_in(row, to), row);
        if (found.from && found.to) require_same_states(found, row, from ? from : to);
        return found;
    }

    [[nodiscard]] double time_in(const ValueRow& row) const {
        if (has_dates_ && !parse_iso_date(row.fields[time_])) {
            throw InputError(row.place, fmt::format("'{}' is not a date", row.fields[time_]),
                             "write dates as YYYY-MM-DD; for times since the start, call the column 'time'");
        }
        const double time = row.time(time_, model_.statements.timeline);
        if (time >= 0) return time;
        throw InputError(row.place, "this movement is before the model starts",
                         "remove the row, or start the model earlier");
    }

    [[nodiscard]] double count_in(const ValueRow& row) const {
        constexpr double most = 1e12;
        const double count = row.number(count_);
        if (count >= 0 && count <= most && count == std::floor(count)) return count;
        throw InputError(row.place, fmt::format("{} is not a number of animals", row.fields[count_]),
                         "give a whole number, 0 or more");
    }

    /// Nothing for the outside, and for `all`, which a model without strata needs.
    [[nodiscard]] std::optional<Level> end_in(const ValueRow& row, std::size_t field,
                                              const std::string& outside) const {
        const std::string& text = row.fields[field];
        if (const auto level = strata_.find_level(text)) return level;
        if (folded(text) == outside || (folded(text) == "all" && strata_.all().empty())) return std::nullopt;
        std::vector<std::string> known{outside};
        if (strata_.all().empty()) known.emplace_back("all");
        for (const Stratum& stratum : strata_.all())
            known.insert(known.end(), stratum.levels.begin(), stratum.levels.end());
        throw InputError(row.place,
                         text.empty() ? fmt::format("this row has no '{}'", table_.header.fields[field])
                                      : fmt::format("'{}' is not a level of the model, nor '{}'", text, outside),
                         suggest(text, known));
    }

    [[nodiscard]] Levels levels_in(const ValueRow& row, std::optional<Level> end) const {
        Levels levels = model_.cells.no_levels();
        for (std::size_t stratum = 0; stratum < levels.size(); ++stratum) {
            if (!level_columns_[stratum]) continue;
            const std::string& text = row.fields[*level_columns_[stratum]];
            const std::optional<Level> level = strata_.find_level(text);
            if (level && level->stratum == stratum) {
                levels[stratum] = level->index;
            } else if (folded(text) != "all") {
                throw InputError(row.place,
                                 fmt::format("'{}' is not a level of {}, nor 'all'", text, strata_.all()[stratum].name),
                                 suggest(text, strata_.all()[stratum].levels));
            }
        }
        if (end) levels[end->stratum] = end->index;
        return levels;
    }

    std::uint32_t add_group(std::vector<std::size_t> compartments) {
        found_.groups.push_back(std::move(compartments));
        return static_cast<std::uint32_t>(found_.groups.size() - 1);
    }

    std::uint32_t group_of(const Levels& levels, const ValueRow& row) {
        if (const auto known = groups_.find(levels); known != groups_.end()) return known->second;
        std::vector<std::size_t> compartments;
        for (const std::size_t cell : model_.cells.with_levels(levels)) {
            const Levels own = model_.cells.levels_of(cell);
            for (const State& state : model_.states) {
                const auto held = state.compartments.find(own);
                if (held != state.compartments.end() && can_move_[held->second]) compartments.push_back(held->second);
            }
        }
        if (!compartments.empty()) return groups_[levels] = add_group(std::move(compartments));
        throw InputError(row.place, fmt::format("no animal that can be moved lives in {}", model_.cells.label(levels)),
                         fmt::format("compare the row with line {} of the model", declared_.name.place.line));
    }

    void require_same_states(const Movements::Row& found, const ValueRow& row, std::optional<Level> end) const {
        const auto is_alike = [&](std::size_t a, std::size_t b) {
            const auto& [state, levels] = model_.compartments[a];
            const auto& [other_state, other_levels] = model_.compartments[b];
            for (std::size_t stratum = 0; stratum < levels.size(); ++stratum) {
                if (end && stratum != end->stratum && levels[stratum] != other_levels[stratum]) return false;
            }
            return state == other_state;
        };
        if (std::ranges::equal(found_.groups[found.from.value()], found_.groups[found.to.value()], is_alike)) return;
        throw InputError(row.place,
                         fmt::format("'{}' and '{}' do not have the same states", row.fields[from_], row.fields[to_]),
                         "list the states that can be moved, as in: movements NAME: \"FILE\" from S, I");
    }

    [[nodiscard]] const State& state_of_arrivals() const {
        if (!declared_.into.names.empty()) return model_.states[model_.state_named(declared_.into.names.front())];
        const auto healthy = std::ranges::find(model_.states, false, &State::infected);
        return healthy == model_.states.end() ? model_.states.front() : *healthy;
    }

    std::uint32_t arrivals_in(Levels levels, const ValueRow& row) {
        const Levels named = moved_levels(model_, model_.cells.no_levels(), declared_.into.selector);
        for (std::size_t stratum = 0; stratum < levels.size(); ++stratum) {
            if (!levels[stratum]) levels[stratum] = named[stratum];
        }
        const State& state = state_of_arrivals();
        const auto held = state.compartments.find(levels);
        if (state.is_pool || held == state.compartments.end()) {
            throw InputError(
                row.place,
                fmt::format("these animals would arrive in {}{}, which is not one compartment of animals",
                            state.name.text, model_.cells.label(levels)),
                "give their state and other levels in the model, as in: movements NAME: \"FILE\" into S[young]");
        }
        const auto [entry, is_new] = arrivals_.try_emplace(held->second);
        if (is_new) entry->second = add_group({held->second});
        return entry->second;
    }

    const Definitions& model_;
    const Strata& strata_;
    const written::Movements& declared_;
    NamedRows table_;
    bool has_dates_;
    std::size_t time_, from_, to_, count_;
    std::vector<std::optional<std::size_t>> level_columns_;  ///< for each stratum
    std::vector<bool> can_move_;                             ///< for each compartment
    std::map<Levels, std::uint32_t> groups_;
    std::map<std::size_t, std::uint32_t> arrivals_;  ///< groups, by their one compartment
    Movements found_;
};

}  // namespace

Movements read_movements(const Definitions& model, const written::Movements& declared, InputFiles& files) {
    return MovementReader(model, declared, files).read();
}

std::map<std::string, Place> units_in_movements(const Definitions& model, const std::string& column,
                                                InputFiles& files) {
    std::map<std::string, Place> units;
    for (const written::Event& event : model.statements.events) {
        if (!event.movements) continue;
        const NamedRows table = table_of(*event.movements, files);
        const std::optional<std::size_t> field = column_of_units(table, column);
        if (!field) continue;
        for (const ValueRow& row : table.rows) units.try_emplace(row.fields[*field], row.place);
    }
    return units;
}

}  // namespace isard::model

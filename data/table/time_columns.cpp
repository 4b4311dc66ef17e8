#include "data/table/time_columns.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/text.hpp"

namespace isard::data {
namespace {

/// The names that give a column its role, folded, with the role's own first.
std::string_view time_synonyms(const std::string& role) {
    static const std::map<std::string, std::string_view> names = {
        {"date",
         "date|fecha|datum|data|sampling date|sample date|date sampled|collection date|survey date|date de "
         "prelevement|fecha de muestreo|data di prelievo|probendatum"},
        {"time", "time|t|temps|tiempo|zeit|tempo"},
        {"year", "year|annee|an|ano|anno|any|jahr|jaar|yr"},
        {"season", "season|saison|temporada|stagione|seizoen|hunting season|jagdjahr|winter"},
        {"quarter", "quarter|qtr|trimestre|quartal|kwartaal|year quarter"},
        {"month", "month|mois|mes|mese|monat|maand|year month|yearmonth"},
        {"week",
         "week|wk|iso week|isoweek|week number|week no|year week|yearweek|calendar week|epi week|epiweek|mmwr week|"
         "mmwrweek|epidemiological week|semaine|semana|settimana|woche|kalenderwoche|kw"},
        {"day", "day|jour|dia|giorno|tag|dag"}};
    return names.at(role);
}

class TimeColumns {
public:
    TimeColumns(ColumnFinder& finder, const Timeline& timeline)
        : finder_(finder), header_(finder.header), keys_(finder.keys), timeline_(timeline) {}

    void assign() {
        if (keys_.time) return refuse_second_time();
        if (keys_.unread.contains("time") || !take_main()) {
            return finder_.record_problem(
                "no column gives the time",
                fmt::format("call it time, date or year, or name it {}; for rows that are all of one day, write on = "
                            "YYYY-MM-DD, or a time such as on = 0",
                            keys_.advice("columns = { time = \"NAME\" }")));
        }
        if (header_.time_name == "time" && has_given_part()) header_.time_name = "year";
        if (header_.time_name == "year" || header_.time_name == "season") return take_parts();
        for (const std::string role : {"year", "month"}) {
            if (const auto column = only_free(role)) header_.beside_date[role] = *column;
        }
    }

private:
    void refuse_second_time() {
        if (keys_.unread.contains("time") || !(take_given() || take_main_as("date") || take_main_as("time"))) return;
        finder_.record_problem(
            fmt::format("both 'on' and the column '{}' give the time", header_.names[header_.roles["time"]]),
            "remove 'on', or leave the column unread " + keys_.advice("columns = { time = false }"));
    }

    [[nodiscard]] bool has_given_part() const {
        return finder_.is_given("month") || finder_.is_given("day") || finder_.is_given("week") ||
               finder_.is_given("quarter");
    }

    /// It is only compared with the date, so two such columns are no problem.
    [[nodiscard]] std::optional<std::size_t> only_free(const std::string& role) const {
        std::vector<std::size_t> columns;
        for (std::size_t column = 0; column < header_.names.size() && !keys_.unread.contains(role); ++column) {
            if (finder_.is_free(column) && is_one_of(finder_.key_of(column), time_synonyms(role)))
                columns.push_back(column);
        }
        return columns.size() == 1 ? std::optional(columns[0]) : std::nullopt;
    }

    bool take_main_as(const std::string& role, std::string_view names) {
        const std::optional<std::size_t> column = finder_.find(role, names);
        if (!column) return false;
        assign_time_column(finder_, *column);
        const bool is_year_as_date = role == "date" && header_.time_name == "year";
        if (role != "time" && !is_year_as_date) header_.time_name = role;
        return true;
    }
    bool take_main_as(const std::string& role) { return take_main_as(role, time_synonyms(role)); }

    bool take_year() {
        return take_main_as("year") || take_main_as("year", "iso year|isoyear|epi year|epiyear|mmwr year|mmwryear") ||
               (finder_.find("season", time_synonyms("season")) && take_season());
    }

    /// Such a column often holds "spring" and "autumn".
    bool take_season() {
        const auto is_season = [](const Cell& cell) { return season_year(cell.text) || cell.text.size() == 4; };
        return finder_.holds(finder_.find("season", time_synonyms("season")).value(), is_season) &&
               take_main_as("season");
    }

    bool take_given() {
        return std::ranges::any_of(std::array{"year", "season", "time", "date"},
                                   [&](const char* role) { return finder_.is_given(role) && take_main_as(role); });
    }

    bool take_main() {
        if (take_given() || (has_given_part() && take_year())) return true;
        for (const std::string role : {"week", "quarter"}) {
            if (finder_.is_given(role)) return take_main_as(role);
        }
        if ((timeline_.start && take_main_as("date")) || take_main_as("time") || take_main_as("year")) return true;
        const std::string units(unit_name(timeline_.unit));
        const std::string unit = units.substr(0, units.size() - 1);
        const bool may_be_part = timeline_.start && unit != "day";
        if (!may_be_part && take_main_as("time", units + '|' + unit)) return true;
        return take_main_as("date") || take_year() || take_main_as("time", units + '|' + unit) ||
               take_main_as("week") || take_main_as("month") || take_main_as("quarter") || take_main_as("day") ||
               take_main_as("time", "days|weeks|months|years") ||
               take_main_as("date", "week ending|week starting|week beginning|onset date|date of onset|report date");
    }

    bool take_part(const std::string& role) { return finder_.take(role, time_synonyms(role)); }

    void take_parts() {
        for (const std::string role : {"week", "quarter"}) {
            if (!finder_.is_given(role) || !take_part(role)) continue;
            if (const auto month = only_free("month")) header_.beside_date["month"] = *month;
            return;
        }
        if (!timeline_.start) return;
        // With `on`, a row's year is enough, and the study chooses any finer column.
        const bool year_is_enough = keys_.on.has_value();
        const bool is_year_given = finder_.is_given("year") || finder_.is_given("time") || finder_.is_given("date");
        if ((finder_.is_given("month") || !(year_is_enough && is_year_given)) && take_part("month")) {
            take_part("day");
        } else if (finder_.is_given("day") || (!year_is_enough && !take_part("week") && !take_part("quarter"))) {
            finder_.take("day", "day of year|doy|julian day|yday|" + std::string(time_synonyms("day")));
        }
    }

    ColumnFinder& finder_;
    Header& header_;
    const TableKeys& keys_;
    const Timeline& timeline_;
};

}  // namespace

const std::vector<std::string>& time_roles() {
    static const std::vector<std::string> roles = {"time", "date", "year", "season", "quarter", "month", "week", "day"};
    return roles;
}

void assign_time(ColumnFinder& finder, const Timeline& timeline) { TimeColumns(finder, timeline).assign(); }

void assign_time_column(ColumnFinder& finder, std::size_t column) {
    finder.header.roles["time"] = finder.claim(column);
    const auto role = std::ranges::find_if(
        time_roles(), [&](const std::string& each) { return is_one_of(finder.key_of(column), time_synonyms(each)); });
    finder.header.time_name = role == time_roles().end() ? "time" : *role;
}

std::optional<std::string> calendar_role(const std::string& column_name) {
    for (const std::string role : {"year", "season", "quarter", "month", "week", "day"}) {
        if (is_one_of(header_key(column_name), time_synonyms(role))) return role;
    }
    return std::nullopt;
}

}  // namespace isard::data

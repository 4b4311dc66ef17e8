#include "data/header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "support/text.hpp"
#include "support/words.hpp"

namespace isard::data {
namespace {

/// The names that give a column its role, folded, with the role's own first.
const std::map<std::string, std::string>& column_synonyms() {
    static const std::map<std::string, std::string> names = {
        {"date",
         "date|fecha|datum|data|sampling date|sample date|date sampled|collection date|survey date|date de "
         "prelevement|fecha de muestreo|data di prelievo|probendatum"},
        {"time", "time|t|temps|tiempo|zeit|tempo"},
        {"year", "year|annee|an|ano|anno|any|jahr|jaar|yr"},
        {"month", "month|mois|mes|mese|monat|maand"},
        {"day", "day|jour|dia|giorno|tag|dag"},
        {"tested",
         "tested|n tested|ntested|no tested|number tested|num tested|n|total|tot|sampled|examined|sample size|"
         "testes|effectif|analizados|muestreados|getestet|untersucht|testati|testados|getest"},
        {"positive",
         "positive|positives|pos|n positive|n pos|npos|no positive|number positive|num positive|seropositive|"
         "seropositives|positif|positifs|positivo|positivos|positivi|positiv|positief"},
        {"negative",
         "negative|negatives|neg|n negative|n neg|nneg|seronegative|negatif|negatifs|negativo|negativos|"
         "negativi|negativ|negatief"},
        {"result", "result|results|test result|resultat|resultado|risultato|ergebnis|resultaat|uitslag|serostatus"},
        {"titre", "titre|titer|titulo|titolo"},
        {"value",
         "value|values|count|counts|valeur|valor|valore|wert|waarde|effectif|nombre|anzahl|censo|recuento|conteggio|"
         "aantal"}};
    return names;
}

/// A stratum's own name, and for the commonest two their names in other languages.
std::vector<std::string> names_of_stratum(const std::string& key) {
    return split_list(key + (key == "age"   ? "|edad|alter|eta|leeftijd"
                             : key == "sex" ? "|sexe|sexo|geschlecht|sesso|geslacht"
                                            : ""),
                      '|');
}

/// "No. tested" and "Age (years)" are "no tested" and "age". Brackets stay where they change the meaning.
std::string header_key(std::string name) {
    const auto is_in_name = [key = folded(name)](const char* word) { return key.find(word) != std::string::npos; };
    if (std::ranges::none_of(
            std::array{"%", "birth", "born", "naissance", "nacimiento", "nascita", "geburt", "geboorte"}, is_in_name))
        name.erase(std::min(name.find_first_of("(["), name.size()));
    std::ranges::replace_if(
        name, [](char c) { return c == '.' || c == '-' || c == ':' || c == '*' || c == '#'; }, ' ');
    return folded(name);
}

class HeaderReader {
public:
    HeaderReader(const SheetRow& row, const Source& source, const Vocabulary& vocabulary)
        : source_(source), vocabulary_(vocabulary) {
        for (const Cell& cell : row.cells) header_.names.push_back(cell.text);
        if (row.is_comment && header_.names[0] != "#")
            header_.names[0] = trimmed(std::string_view(header_.names[0]).substr(1));
        for (const std::string& name : header_.names) keys_.push_back(header_key(name));
    }

    Header read() {
        assign_named_columns();
        assign_unit();
        for (const std::string& name : source_.classes) {
            if (const auto column = find_named(name, fmt::format("no column counts the class '{}'", name)))
                header_.classes.push_back(claim(*column));
        }
        for (const Vocabulary::Stratum& stratum : vocabulary_.strata) {
            if (header_.strata.contains(stratum.name)) continue;
            if (const auto column = find_column(stratum.name, names_of_stratum(header_key(stratum.name))))
                header_.strata[stratum.name] = claim(*column);
        }
        assign_time();
        assign_measure();
        for (const std::string& name : source_.noise_columns) {
            const auto column =
                find_named(name, fmt::format("the study uses '{}', which is no column, nor a name in the model", name));
            if (column) header_.noise_columns.push_back(*column);
        }
        return std::move(header_);
    }

private:
    void record_problem(const std::string& problem, const std::string& hint) {
        if (!header_.problem.empty()) return;
        header_.problem = problem;
        header_.hint = hint;
    }

    std::size_t claim(std::size_t column) {
        keys_[column].clear();
        ++header_.found;
        return column;
    }

    /// The column that the study gives for that name, or else the one so called.
    std::optional<std::size_t> find_named(const std::string& name, const std::string& problem) {
        const auto given = source_.columns.find(name);
        const std::optional<std::size_t> column =
            header_.column_named(given == source_.columns.end() ? name : given->second);
        if (!column) {
            record_problem(
                problem,
                fmt::format("correct the name, or give the column in the study: columns = {{ {} = \"NAME\" }}", name));
        } else if (std::ranges::count(header_.names, header_.names[*column]) > 1) {
            record_problem(fmt::format("two columns are called '{}'", header_.names[*column]), "rename one of them");
        }
        return column;
    }

    void assign_unit() {
        const std::string& name = vocabulary_.unit_column;
        if (name.empty() || (source_.unit && !header_.column_named(name))) return;
        if (source_.unit)
            record_problem(fmt::format("both the study and the column '{}' give the unit", name),
                           "remove 'unit' from the study, or choose rows with 'where'");
        header_.unit = find_named(name, fmt::format("no column gives the {}", name));
        if (header_.unit) {
            claim(*header_.unit);
        } else {
            header_.hint += "; or, if the table is of one unit: unit = \"NAME\"";
        }
    }

    void assign_named_columns() {
        for (const auto& [role, name] : source_.columns) {
            if (role == vocabulary_.unit_column || std::ranges::count(source_.classes, role) > 0 ||
                std::ranges::count(source_.noise_columns, role) > 0)
                continue;
            const std::optional<std::size_t> column = header_.column_named(name);
            if (!column) {
                record_problem(fmt::format("there is no column '{}'", name), suggest(name, header_.names));
                continue;
            }
            if (std::ranges::count(header_.names, header_.names[*column]) > 1) {
                record_problem(fmt::format("two columns are called '{}'", name), "rename one of them");
            }
            const bool is_time = role == "time" || role == "date" || role == "year";
            if (is_time) {
                header_.time_is_year = role == "year" || has_name(*column, "year");
                header_.time_is_date = role == "date" || has_name(*column, "date");
            }
            const bool is_stratum = std::ranges::count(vocabulary_.strata, role, &Vocabulary::Stratum::name) > 0;
            if (is_stratum) {
                header_.strata[role] = claim(*column);
            } else if (is_time) {
                header_.roles["time"] = claim(*column);
            } else {
                header_.roles[role == "titre" ? "result" : role] = claim(*column);
            }
        }
    }

    [[nodiscard]] bool has_name(std::size_t column, const std::string& role) const {
        return std::ranges::count(split_list(column_synonyms().at(role), '|'), keys_[column]) > 0;
    }

    /// The role's own name wins. Two columns with lesser names are a problem.
    std::optional<std::size_t> find_column(const std::string& role, const std::vector<std::string>& names) {
        std::vector<std::size_t> columns;
        for (const std::string& name : names) {
            for (std::size_t column = 0; column < keys_.size(); ++column) {
                if (keys_[column] == name && !name.empty()) columns.push_back(column);
            }
            if (!columns.empty() && name == names.front()) break;
        }
        if (columns.size() > 1) {
            record_problem(fmt::format("either '{}' or '{}' could be the column for {}", header_.names[columns[0]],
                                       header_.names[columns[1]], role),
                           fmt::format("rename one, or choose in the study: columns = {{ {} = \"{}\" }}", role,
                                       header_.names[columns[0]]));
        }
        return columns.empty() ? std::nullopt : std::optional(columns.front());
    }

    /// Gives the role to the column with one of those names, unless it has one. Returns whether it now has.
    bool take(const std::string& role, const std::string& names) {
        if (header_.roles.contains(role)) return true;
        const auto column = find_column(role, split_list(names, '|'));
        if (column) header_.roles[role] = claim(*column);
        return column.has_value();
    }
    bool take(const std::string& role) { return take(role, column_synonyms().at(role)); }

    void assign_time() {
        if (source_.time) {
            if (!take("time", column_synonyms().at("date")) && !take("time")) return;
            return record_problem(
                fmt::format("both 'on' and the column '{}' give the time", header_.names[header_.roles["time"]]),
                "remove 'on' from the study, or rename the column");
        }
        if (header_.roles.contains("time")) return;
        const bool has_start = vocabulary_.timeline.start.has_value();
        const std::string units(unit_name(vocabulary_.timeline.unit));
        if (has_start && (header_.time_is_date = take("time", column_synonyms().at("date")))) return;
        if (take("time")) return;
        if ((header_.time_is_year = take("time", column_synonyms().at("year")))) {
            if (has_start && take("month")) take("day");
            return;
        }
        if (take("time", units + '|' + units.substr(0, units.size() - 1))) return;
        if ((header_.time_is_date = take("time", column_synonyms().at("date")))) return;
        record_problem("no column gives the time",
                       "call it time, date or year, or name it in the study: columns = { time = \"NAME\" }; for a "
                       "survey made on one day, write on = YYYY-MM-DD, or a time such as on = 0");
    }

    void assign_measure() {
        using Measure = Header::Measure;
        if (!source_.classes.empty()) {
            header_.measure = Measure::classes;
            take("tested");
            return;
        }
        std::map<std::string, std::size_t>& roles = header_.roles;
        const bool given_counts = roles.contains("positive") || roles.contains("tested") || roles.contains("negative");
        const bool given_result = roles.contains("result") || source_.cutoff;
        const bool given_value = roles.contains("value");
        if ((given_counts && given_result) || (given_value && (given_counts || given_result))) {
            record_problem("the study names columns for two kinds of measurement",
                           "give tested and positive, or result, or value");
        }
        if (!given_result && !given_value && take("positive")) {
            if (take("tested") || take("negative")) return;
            return record_problem(
                "there is a column of positives, but none of the number tested",
                fmt::format(
                    "name it in the study: columns = {{ tested = \"NAME\" }}; or, with one row for each animal: "
                    "columns = {{ result = \"{}\" }}",
                    header_.names[roles["positive"]]));
        }
        header_.measure = Measure::results;
        if (source_.cutoff &&
            (take("result", column_synonyms().at("titre")) || take("result") || take("result", "value")))
            return;
        if (!given_counts && !given_value && (take("result") || take("result", column_synonyms().at("titre")))) return;
        if (source_.cutoff) {
            return record_problem("the study gives a cutoff, but no column gives titres",
                                  "name it in the study: columns = { titre = \"NAME\" }; or remove the cutoff");
        }
        header_.measure = Measure::values;
        const bool has_tested = std::ranges::count(keys_, "tested") > 0;
        if (!given_counts && !given_result && (given_value || !has_tested) &&
            (take("value") || take("value", header_key(source_.observable))))
            return;
        record_problem(
            "no column gives the measurement",
            "call the columns tested and positive (numbers of animals, not per cents), or result, or value; or "
            "name them in the study: columns = { tested = \"NAME\", positive = \"NAME\" } or columns = { value = "
            "\"NAME\" }");
    }

    const Source& source_;
    const Vocabulary& vocabulary_;
    Header header_;
    std::vector<std::string> keys_;  ///< empty once a column is taken
};

}  // namespace

bool is_name_of_age(const std::string& stratum) {
    return std::ranges::count(names_of_stratum("age"), split_list(header_key(stratum), ' ').front()) > 0;
}

const std::vector<std::string>& column_roles() {
    static const std::vector<std::string> roles = {"time",     "date",     "year",   "month", "day",  "tested",
                                                   "positive", "negative", "result", "titre", "value"};
    return roles;
}

std::optional<std::size_t> Header::column_named(const std::string& name) const {
    auto match = std::ranges::find(names, name);
    if (match == names.end()) match = std::ranges::find(names, folded(name), folded);
    return match == names.end() ? std::nullopt : std::optional<std::size_t>(match - names.begin());
}

Header find_header(const Sheet& sheet, const Source& source, const Vocabulary& vocabulary) {
    constexpr std::size_t max_title_rows = 200;
    constexpr std::size_t max_columns = 20'000;
    Header best{.problem = "the file has no rows", .hint = "put a row of column names in it, and the data below"};
    // NumPy writes its names in a comment, so those are tried last.
    for (const bool in_comments : {false, true}) {
        for (std::size_t row = 0; row < std::min(sheet.rows.size(), max_title_rows); ++row) {
            if (sheet.rows[row].is_comment != in_comments || sheet.rows[row].cells.size() > max_columns) continue;
            Header header = HeaderReader(sheet.rows[row], source, vocabulary).read();
            header.row = row;
            if (header.problem.empty()) return header;
            if (header.found > best.found || (best.found == 0 && header.names.size() > best.names.size()))
                best = std::move(header);
        }
    }
    return best;
}

}  // namespace isard::data

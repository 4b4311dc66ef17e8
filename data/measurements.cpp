#include "data/measurements.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace isard::data {
namespace {

class RowReader {
public:
    RowReader(const SheetRow& row, const Table& table, const CellReader& cells)
        : row_(row), header_(table.header), cells_(cells), place_(table.sheet.place_of(row)) {}

    [[nodiscard]] std::vector<Record> read() const {
        using Measure = Header::Measure;
        std::vector<Record> records = header_.measure == Measure::results  ? result()
                                      : header_.measure == Measure::values ? value()
                                      : header_.measure == Measure::counts ? prevalence()
                                                                           : classes();
        for (Record& record : records) {
            record.place = place_;
            for (const std::size_t column : header_.noise_columns) record.noise_values.push_back(noise_value(column));
        }
        return records;
    }

private:
    [[nodiscard]] Cell cell(const char* role) const { return cells_.cell(row_, header_.roles.at(role)); }

    [[nodiscard]] std::vector<Record> result() const {
        const std::optional<bool> is_positive = cells_.result(cell("result"), place_);
        if (!is_positive) return {};
        return {{.tested = 1, .value = *is_positive ? 1.0 : 0.0}};
    }

    [[nodiscard]] std::vector<Record> value() const {
        const Cell given = cell("value");
        if (cells_.is_missing(given)) return {};
        const std::optional<CensoredText> censored = censored_text(given.text);
        if (censored && WrittenNumber(censored->number).is_number())
            return {{.value = cells_.number({censored->number}, place_), .censoring = censored->side}};
        const double number = cells_.number(given, place_);
        if (number != -999 && number != -9999) return {{.value = number}};
        throw InputError(place_, fmt::format("{} is a usual code for no measurement", number),
                         fmt::format("if it is one, say so in the study: missing = [{}]", number));
    }

    [[nodiscard]] std::vector<Record> prevalence() const {
        const bool has_tested = header_.roles.contains("tested");
        if (cells_.is_missing(cell("positive")) || cells_.is_missing(cell(has_tested ? "tested" : "negative")))
            return {};
        const double positive = cells_.count(cell("positive"), place_);
        const double tested =
            has_tested ? cells_.count(cell("tested"), place_) : positive + cells_.count(cell("negative"), place_);
        if (positive > tested) {
            throw InputError(place_, fmt::format("{} are positive, but only {} were tested", positive, tested),
                             "correct the row; are the two columns swapped?");
        }
        if (tested == 0) return {};
        return {{.tested = tested, .value = positive}};
    }

    [[nodiscard]] std::vector<Record> classes() const {
        const auto is_missing = [&](std::size_t column) { return cells_.is_missing(cells_.cell(row_, column)); };
        if (std::ranges::all_of(header_.classes, is_missing)) return {};
        std::vector<Record> records;
        double total = 0;
        for (const std::size_t column : header_.classes) {
            if (is_missing(column)) {
                throw InputError(place_, fmt::format("this row has no count for '{}'", header_.names[column]),
                                 "write 0 for a class without animals");
            }
            records.push_back(
                {.value = cells_.count(cells_.cell(row_, column), place_), .class_index = records.size()});
            total += records.back().value;
        }
        if (header_.roles.contains("tested") && !cells_.is_missing(cell("tested")) &&
            cells_.count(cell("tested"), place_) != total) {
            throw InputError(place_,
                             fmt::format("the classes add up to {}, but {} were tested", total, cell("tested").text),
                             "correct the row, or list every class under 'observe'");
        }
        for (Record& record : records) record.tested = total;
        return total > 0 ? records : std::vector<Record>();
    }

    [[nodiscard]] double noise_value(std::size_t column) const {
        const Cell given = cells_.cell(row_, column);
        if (!cells_.is_missing(given)) return cells_.number(given, place_);
        throw InputError(place_,
                         fmt::format("this row has a measurement, but no '{}' for its noise", header_.names[column]),
                         "give it in every row");
    }

    const SheetRow& row_;
    const Header& header_;
    const CellReader& cells_;
    Place place_;
};

}  // namespace

std::vector<Record> measurements_in(const SheetRow& row, const Table& table, const CellReader& cells) {
    return RowReader(row, table, cells).read();
}

}  // namespace isard::data

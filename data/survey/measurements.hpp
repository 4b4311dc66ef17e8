#pragma once

#include "data/survey/columns.hpp"
#include "data/survey/prevalence.hpp"
#include "data/survey/results.hpp"

namespace isard::data {

/// Reads what each row measured.
class MeasurementReader {
public:
    MeasurementReader(TableReader& reader, const Source& source);

    /// A record, or one for each class, or none. They have no unit, time or levels yet.
    std::vector<Record> read(const SheetRow& row);

private:
    [[nodiscard]] bool is_missing(const SheetRow& row, std::size_t column) const;
    std::vector<Record> result(const SheetRow& row);
    std::vector<Record> value(const SheetRow& row);
    [[nodiscard]] std::vector<Record> classes(const SheetRow& row) const;
    [[nodiscard]] double noise_value(const SheetRow& row, std::size_t column) const;

    Table& table_;
    const Header& header_;
    const CellReader& cells_;
    const Source& source_;
    Measure measure_;
    std::optional<ResultReader> results_;
    std::optional<PrevalenceReader> prevalences_;
};

}  // namespace isard::data

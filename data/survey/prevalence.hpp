#pragma once

#include "data/survey.hpp"
#include "data/survey/written_prevalence.hpp"
#include "data/table/reader.hpp"

namespace isard::data {

/// Reads the numbers tested and positive of a row, from any two of tested, positive, negative and the prevalence.
class PrevalenceReader {
public:
    explicit PrevalenceReader(TableReader& reader);

    /// Empty if the row has none.
    std::optional<Record> read(const SheetRow& row);

private:
    [[nodiscard]] bool has(const SheetRow& row, const std::string& role) const;
    [[nodiscard]] double count(const SheetRow& row, const std::string& role) const;
    void find_scale();
    /// The positives and the number tested.
    [[nodiscard]] std::pair<double, double> counts_in_fraction(const SheetRow& row,
                                                               const WrittenPrevalence& written) const;
    double positives_from_ratio(const SheetRow& row, double tested);
    double count_beside_percent(const SheetRow& row, const WrittenPrevalence& written, double tested) const;
    void check_negatives(const SheetRow& row, double tested, double positive);
    void warn_once(const SheetRow& row, const std::string& kind, const std::string& text);

    TableReader& reader_;
    const CellReader& cells_;
    const Header& header_;
    std::string role_;  ///< of the column that tells the positives
    std::size_t column_ = 0;
    double scale_ = 100;                   ///< what a ratio is out of
    std::array<std::string, 2> fraction_;  ///< the roles of the two numbers in 3/20
    std::optional<std::size_t> unread_negatives_;
    std::set<std::string> warned_;
};

}  // namespace isard::data

#pragma once

#include "data/survey.hpp"
#include "data/table/reader.hpp"

namespace isard::data {

/// The parts of a cell such as 15, 14.4%, 3/20, 3/20 (15%) or 15 (14.4). An interval in brackets is left out.
struct WrittenPrevalence {
    explicit WrittenPrevalence(std::string_view text);

    std::string number;
    std::string tested;  ///< of a fraction
    std::string beside;  ///< a second number, in brackets
    bool is_percent = false;
};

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
    double positives_from_ratio(const SheetRow& row, double tested);
    double count_beside_percent(const SheetRow& row, const WrittenPrevalence& written, double tested) const;
    void check_negatives(const SheetRow& row, double tested, double positive);
    void warn_once(const SheetRow& row, const std::string& kind, const std::string& text);

    TableReader& reader_;
    const CellReader& cells_;
    const Header& header_;
    std::string role_;  ///< of the column that tells the positives
    std::size_t column_ = 0;
    double scale_ = 100;  ///< what a ratio is out of
    std::optional<std::size_t> unread_negatives_;
    std::set<std::string> warned_;
};

}  // namespace isard::data

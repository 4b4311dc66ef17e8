#pragma once

#include "data/source.hpp"
#include "data/table/reader.hpp"

namespace isard::data {

/// Reads the results of single animals: words, or titres against a cutoff. The whole column settles what a dash and
/// ND mean.
class ResultReader {
public:
    ResultReader(TableReader& reader, const Source& source);

    /// Whether it is positive; empty if the row has no result.
    std::optional<bool> read(const SheetRow& row);

private:
    /// What the column holds.
    struct Contents {
        bool has_plus = false;
        bool has_detected = false;
        bool has_negative_word = false;  ///< other than a dash
        bool has_negative = false;
        double largest = 0;
        double least_above_zero = 0;
        const SheetRow* first_nd = nullptr;
        const SheetRow* first_zero = nullptr;
        const SheetRow* first_without_result = nullptr;
        std::size_t positives = 0;
        std::size_t without_result = 0;
    };

    [[nodiscard]] Contents contents() const;
    void settle_nd(const Contents& found);
    void check_titres(const Contents& found);
    [[nodiscard]] std::string meanings(const SheetRow& row) const;
    [[nodiscard]] bool is_positive(double titre) const;
    bool titre_is_positive(const Cell& cell, const SheetRow& row);

    TableReader& reader_;
    const Source& source_;
    const CellReader& cells_;
    std::size_t column_;
    bool is_ct_ = false;  ///< a PCR's threshold cycle, where low is positive and no value is negative
    bool dash_is_negative_ = true;
    bool nd_is_negative_ = false;
};

}  // namespace isard::data

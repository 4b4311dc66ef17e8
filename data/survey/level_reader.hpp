#pragma once

#include "data/source.hpp"
#include "data/table/cell_reader.hpp"
#include "support/name_index.hpp"

namespace isard::data {

/// Reads the column of one stratum: levels, groups, `all`, and the numbers and ranges that stand for levels.
class LevelReader {
public:
    /// `rows` are all that hold data. Together they settle whether a range includes its upper end.
    LevelReader(const Vocabulary& vocabulary, const Vocabulary::Stratum& stratum, const Source& source,
                const CellReader& cells, const Rows& rows, std::size_t column, Messages& messages);

    /// A level, a group, or a range of levels such as "a1 .. a4". Empty for all.
    const std::string& word_in(const SheetRow& row, const Place& place);
    /// A count for part of a level would be compared with the whole level's.
    void warn_of_parts(Messages& messages) const;
    /// Such as "age (months)" beside the levels a0 .. a30.
    void warn_of_other_unit(const std::string& column, const Source& source, Messages& messages) const;

private:
    /// From `from` up to, but without, `below`.
    struct Range {
        double from = 0;
        double below = 0;
    };

    [[nodiscard]] std::string word_for(const Cell& cell, const Place& place) const;
    [[nodiscard]] bool is_part_of_a_level(const Cell& cell, const Place& place) const;
    [[nodiscard]] std::optional<Range> range_in(const Cell& cell, const Place& place) const;
    [[nodiscard]] std::size_t bin_of(double value, const Cell& cell, const Place& place) const;
    [[nodiscard]] std::string levels_in(const Range& range, const Cell& cell, const Place& place) const;
    [[nodiscard]] std::string recoding(const Cell& cell, const std::string& word) const;
    [[noreturn]] void refuse(const Cell& cell, const Place& place) const;

    const Vocabulary::Stratum& stratum_;
    const Source& source_;
    const CellReader& cells_;
    std::size_t column_;
    std::vector<std::string> words_;  ///< its levels, and all groups
    NameIndex word_index_;
    std::vector<Source::Bin> bins_;  ///< the study's, or else the numbers that the levels' names end in
    bool bins_are_spans_ = true;     ///< if not, a number must be a level's own, as that of a herd
    bool ranges_touch_ = false;      ///< as 0-5 and 5-10 do
    bool has_h_ = false;             ///< beside H, M may be macho or mujer
    std::map<std::string, std::string> known_;
    std::optional<std::pair<std::string, Place>> first_part_;
};

/// Whether it is a level's name or, as F and M are, another word for it.
bool names_level(const std::string& text, const Vocabulary::Stratum& stratum);
/// Whether it has the form of 3, 1-4, <1 or 10+.
bool is_number_or_range(const std::string& written);

}  // namespace isard::data

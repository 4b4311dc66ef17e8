#pragma once

#include "data/table/wide.hpp"
#include "support/input_files.hpp"
#include "support/messages.hpp"

namespace isard::data {

/// What the warning says of a stored fit whose input would now be refused.
inline constexpr std::string_view misread_words = "The fit may be wrong, so fit again";

/// How one kind of table is recognised.
struct Layout {
    std::vector<HeaderRule> rules;
    WideLayout wide;                ///< tried if no row satisfies them
    bool total_is_a_level = false;  ///< so that word marks no row of totals
};

/// A file, opened at its header.
struct Table {
    /// Finds the separator or the sheet under which the file has the columns that it needs.
    Table(TableKeys given, const Layout& layout, InputFiles& files);

    [[nodiscard]] Place place_of(const SheetRow& row) const { return sheet.place_of(row); }
    [[nodiscard]] Place header_place() const { return place_of(sheet.rows[header.row]); }
    /// The column that a key names: by its role, by a name of the model, or as the file calls it.
    [[nodiscard]] std::size_t column_for(const std::string& key, const std::string& name);
    /// Each is given once, however often it is met.
    void note(const std::string& text);
    void warn(const std::string& text);
    /// An InputError for what could mean two things. In the inputs of a stored fit it is a warning: an earlier version
    /// may have accepted them, and their results file must still open.
    void refuse_as_ambiguous(const Place& place, const std::string& problem, const std::string& hint);

    TableKeys keys;
    Sheet sheet;
    Header header;
    std::string description;  ///< such as "text separated by commas"
    Messages messages;

private:
    bool is_stored_ = false;
    std::set<std::string> said_;
};

}  // namespace isard::data

#pragma once

#include "data/header.hpp"
#include "support/input_files.hpp"
#include "support/messages.hpp"

namespace isard::data {

/// A survey's file, opened at its header.
struct Table {
    Sheet sheet;
    Header header;
    std::string description;  ///< such as "text separated by commas"
};

/// Finds the separator or the sheet under which the file has the columns that it needs.
Table open_table(const Source& source, const Vocabulary& vocabulary, InputFiles& files, Messages& messages);

}  // namespace isard::data

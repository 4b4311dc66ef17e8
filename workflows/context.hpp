#pragma once

#include <functional>
#include <string_view>

#include "analysis/execution.hpp"
#include "support/messages.hpp"

namespace isard::workflows {

enum class FileKind { results, report, figure, study };

/// How a workflow may use the machine, and where it reports while it runs.
struct Context : analysis::Execution {
    /// For messages that should not wait for the end of a long run. They come again with the result.
    std::function<void(const Messages&)> announce = [](const Messages&) {};
    /// Hears of each file for the user, once it is in place.
    std::function<void(FileKind, const std::string& path)> wrote = [](FileKind, const std::string&) {};
};

/// Takes a long result piece by piece.
using TextSink = std::function<void(std::string_view)>;

/// The formats in which a long table can be written without a Document. At most one is set.
struct TableSinks {
    TextSink csv;
    TextSink json_columns;
};

}  // namespace isard::workflows

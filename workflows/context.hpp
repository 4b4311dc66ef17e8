#pragma once

#include <functional>
#include <string_view>

#include "analysis/execution.hpp"
#include "support/messages.hpp"

namespace isard::workflows {

/// How a workflow may use the machine, and where it reports while it runs.
struct Context : analysis::Execution {
    /// For messages that should not wait for the end of a long run. They come again with the result.
    std::function<void(const Messages&)> announce = [](const Messages&) {};
};

/// Takes a long result piece by piece.
using TextSink = std::function<void(std::string_view)>;

}  // namespace isard::workflows

#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "analysis/execution.hpp"
#include "support/messages.hpp"

namespace isard::workflows {

/// How a workflow may use the machine, and where it reports while it runs.
struct Context {
    [[nodiscard]] analysis::Execution execution() const { return {threads, progress}; }

    int threads = 0;  ///< 0 for all
    /// Any thread may call it, but only one at a time.
    std::function<void(std::uint64_t done, std::uint64_t total)> progress = [](std::uint64_t, std::uint64_t) {};
    /// For messages that should not wait for the end of a long run. They come again with the result.
    std::function<void(const Messages&)> announce = [](const Messages&) {};
};

/// Takes a long result piece by piece.
using TextSink = std::function<void(std::string_view)>;

}  // namespace isard::workflows

#pragma once

#include <functional>
#include <optional>

#include "inference/batch.hpp"
#include "results/store/fit_file.hpp"

namespace isard::workflows {

/// Hands an executor's sink the simulations that were made before, however they were cut into blocks.
class SavedBlocks {
public:
    /// Gives the block that starts at that index, or nothing if there are no more.
    using Source = std::function<std::optional<inference::Block>(std::uint64_t first)>;
    explicit SavedBlocks(Source source) : source_(std::move(source)) {}

    /// Returns the index at which the saved ones, or the batch, ended.
    std::uint64_t replay(const inference::BatchRequest& batch, const inference::BlockSink& sink);
    /// An executor that has only these. It must not outlive them.
    inference::Executor executor();

private:
    Source source_;
    std::optional<inference::Block> held_;
};

/// The file's simulations from index `first` on, or some of them; nothing if it does not have that one.
std::optional<inference::Block> block_from(const results::FitFile& file, std::uint64_t first);

}  // namespace isard::workflows

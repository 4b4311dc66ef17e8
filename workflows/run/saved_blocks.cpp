#include "workflows/run/saved_blocks.hpp"

namespace isard::workflows {

std::uint64_t SavedBlocks::replay(const inference::BatchRequest& batch, const inference::BlockSink& sink) {
    std::uint64_t reached = batch.begin;
    while (reached < batch.end) {
        if (!held_ || held_->end() <= reached) held_ = source_(reached);
        if (!held_) break;
        const std::uint64_t end = std::min(batch.end, held_->end());
        sink(held_->slice(reached, end));
        reached = end;
    }
    return reached;
}

inference::Executor SavedBlocks::executor() {
    return [this](const inference::BatchRequest& batch, const inference::BlockSink& sink) { replay(batch, sink); };
}

std::optional<inference::Block> block_from(const results::FitFile& file, std::uint64_t first) {
    const std::uint64_t begin = file.manifest.shard ? file.manifest.shard->begin(file.fit.settings.simulations) : 0;
    const std::uint64_t end = begin + file.table->size();
    if (first < begin || first >= end) return std::nullopt;
    return file.table->read(first, std::min(end, first + 4096));
}

}  // namespace isard::workflows

#pragma once

#include <condition_variable>
#include <map>
#include <mutex>
#include <optional>

#include "inference/sampler.hpp"

namespace isard::inference {

/// Deals out a batch's simulations to whoever is free, and hands the blocks to the sink in order.
/// The thread that brings the next block runs the sink, while the others go on. All functions are thread-safe.
class Dispatcher {
public:
    Dispatcher(const BatchRequest& batch, BlockSink sink);

    struct Range {
        std::uint64_t begin;
        std::uint64_t end;
    };
    /// Up to the simulations wanted, but fewer near the end, so that `workers` finish together.
    /// Empty once all are dealt out, or the batch was abandoned, or a stop was requested.
    std::optional<Range> claim(const PartSize& size, std::uint64_t workers);
    void deliver(Block block);
    /// Whether so many blocks wait for an earlier one, or for the sink, that no more should be claimed.
    [[nodiscard]] bool is_congested();
    void wait_for_room();
    void abandon();

    /// Claims and simulates on this machine's threads until nothing is left. So many machines share the batch.
    void work(const Problem& problem, int threads, std::uint64_t machines = 1);

private:
    const BatchRequest& batch_;
    BlockSink sink_;
    std::mutex lock_;
    std::condition_variable has_room_;
    std::uint64_t next_claim_;
    std::uint64_t next_due_;
    std::map<std::uint64_t, Block> waiting_;
    std::size_t waiting_values_ = 0;
    bool is_draining_ = false;
    bool is_abandoned_ = false;
};

/// Simulates on this machine's threads. The problem must outlive it.
Executor local_executor(const Problem& problem, int threads);

}  // namespace isard::inference

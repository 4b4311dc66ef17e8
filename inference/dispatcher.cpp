#include "inference/dispatcher.hpp"

#include <algorithm>
#include <chrono>
#include <utility>

#include "support/interrupt.hpp"
#include "support/parallel.hpp"

namespace isard::inference {
namespace {

constexpr std::size_t most_waiting_values = std::size_t{4} << 20U;

std::size_t values_in(const Block& block) {
    return block.statistics.size() + block.parameters.size() + block.sampler_state.size() + block.count;
}

}  // namespace

Dispatcher::Dispatcher(const BatchRequest& batch, BlockSink sink)
    : batch_(batch), sink_(std::move(sink)), next_claim_(batch.begin), next_due_(batch.begin) {}

std::optional<Dispatcher::Range> Dispatcher::claim(const PartSize& size, std::uint64_t workers) {
    const std::scoped_lock guard(lock_);
    const std::uint64_t left = batch_.end - next_claim_;
    if (left == 0 || is_abandoned_ || stop_requested()) return std::nullopt;
    const std::uint64_t even_share = (batch_.end - batch_.begin + workers - 1) / workers;
    const std::uint64_t share = std::min(size.wanted, std::max(left / workers, std::min(size.smallest, even_share)));
    const std::uint64_t begin = next_claim_;
    const std::uint64_t part = size.multiple;
    next_claim_ += std::min(left, (share / part + (share % part != 0 || share == 0 ? 1 : 0)) * part);
    return Range{begin, next_claim_};
}

void Dispatcher::deliver(Block block) {
    std::unique_lock guard(lock_);
    waiting_values_ += values_in(block);
    waiting_.emplace(block.first, std::move(block));
    if (std::exchange(is_draining_, true)) return;
    while (!waiting_.empty() && waiting_.begin()->first == next_due_) {
        const Block due = std::move(waiting_.extract(waiting_.begin()).mapped());
        guard.unlock();
        sink_(due);
        guard.lock();
        next_due_ = due.end();
        waiting_values_ -= values_in(due);
        has_room_.notify_all();
    }
    is_draining_ = false;
}

bool Dispatcher::is_congested() {
    const std::scoped_lock guard(lock_);
    return waiting_values_ > most_waiting_values && !is_abandoned_;
}

void Dispatcher::wait_for_room() {
    std::unique_lock guard(lock_);
    has_room_.wait(guard, [&] { return waiting_values_ <= most_waiting_values || is_abandoned_; });
}

void Dispatcher::abandon() {
    const std::scoped_lock guard(lock_);
    is_abandoned_ = true;
    has_room_.notify_all();
}

void Dispatcher::work(const Problem& problem, int threads, std::uint64_t machines) {
    // Short enough that a kill loses little, and long enough for the engines to keep their lanes full.
    constexpr double seconds_wanted = 0.5;
    const auto workers = static_cast<std::size_t>(thread_count(threads));
    const double most = std::clamp(2e5 / static_cast<double>(problem.simulator.observations().size()), 64.0, 4096.0);
    parallel_for(workers, threads, [&](std::size_t /*worker*/) {
        try {
            std::uint64_t wanted = batch_.smallest_part;
            const auto next_range = [&] {
                const std::optional<PartSize> own = problem.simulator.part_size();
                return own ? claim(*own, workers * machines) : claim({wanted, 1, batch_.smallest_part}, workers);
            };
            while (const std::optional<Range> range = next_range()) {
                const auto began = std::chrono::steady_clock::now();
                Block block = problem.sampler->simulate(problem, batch_, range->begin, range->end);
                const std::chrono::duration<double> took = std::chrono::steady_clock::now() - began;
                wanted = static_cast<std::uint64_t>(
                    std::min(most, seconds_wanted * static_cast<double>(block.count) / took.count()));
                deliver(std::move(block));
                wait_for_room();
            }
        } catch (const StoppedOnRequest&) {
            abandon();
        } catch (...) {
            abandon();
            throw;
        }
    });
}

Executor local_executor(const Problem& problem, int threads) {
    return [&problem, threads](const BatchRequest& batch, const BlockSink& sink) {
        Dispatcher(batch, sink).work(problem, threads);
    };
}

}  // namespace isard::inference

#pragma once

#include <array>
#include <cstddef>
#include <list>
#include <utility>

namespace isard::engine::continuous {

/// Runs that wait for a lane, in one queue for each kind of run.
template <class Run, std::size_t kinds>
class WaitingRuns {
public:
    [[nodiscard]] std::size_t count() const { return count_; }
    [[nodiscard]] std::size_t count(std::size_t kind) const { return queues_[kind].size(); }
    /// A run's past may be of any length, so there is a limit on memory too.
    [[nodiscard]] bool has_room(std::size_t runs) const { return count_ + runs <= most_runs && bytes_ < most_bytes; }

    void push(std::size_t kind, Run run, std::size_t bytes) {
        queues_[kind].emplace_back(std::move(run), bytes);
        ++count_;
        bytes_ += bytes;
    }

    /// The run of that kind that has waited longest. There must be one.
    Run pop(std::size_t kind) {
        std::pair<Run, std::size_t> first = std::move(queues_[kind].front());
        queues_[kind].pop_front();
        --count_;
        bytes_ -= first.second;
        return std::move(first.first);
    }

private:
    static constexpr std::size_t most_runs = 576;
    static constexpr std::size_t most_bytes = std::size_t{64} << 20U;

    std::array<std::list<std::pair<Run, std::size_t>>, kinds> queues_;
    std::size_t count_ = 0;
    std::size_t bytes_ = 0;
};

}  // namespace isard::engine::continuous

#include "support/interrupt.hpp"

#include <unistd.h>

#include <array>
#include <utility>

namespace isard {
namespace {

std::atomic<int> first_signal = 0;
std::atomic<int> stoppable_count = 0;
/// A signal handler can take no lock, hence the fixed slots. A command uses three at most.
std::array<std::atomic<const char*>, 8> temporary_paths{};
std::atomic<bool> is_removing_files = false;

}  // namespace

void request_stop(int signal) {
    int none = 0;
    first_signal.compare_exchange_strong(none, signal);
}

bool stop_requested() { return first_signal != 0; }
int stop_signal() { return first_signal; }

StoppableWork::StoppableWork() { ++stoppable_count; }
StoppableWork::~StoppableWork() { --stoppable_count; }
bool has_stoppable_work() { return stoppable_count > 0; }

TemporaryFileMark::TemporaryFileMark(std::string path) : path_(std::move(path)) {
    for (std::atomic<const char*>& slot : temporary_paths) {
        const char* empty = nullptr;
        if (!slot.compare_exchange_strong(empty, path_.c_str())) continue;
        slot_ = &slot;
        return;
    }
}

TemporaryFileMark::~TemporaryFileMark() {
    if (slot_ != nullptr) *slot_ = nullptr;
    // A handler on another thread may be reading the path, and is about to end the process.
    while (is_removing_files) pause();
}

void remove_temporary_files() {
    is_removing_files = true;
    for (const std::atomic<const char*>& slot : temporary_paths) {
        if (const char* path = slot; path != nullptr) unlink(path);
    }
}

}  // namespace isard

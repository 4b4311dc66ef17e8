#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

namespace isard {

inline constexpr int max_thread_count = 4096;

/// An InputError if `requested` is over that limit, or if it is 0 and OMP_NUM_THREADS is.
void check_thread_count(int requested);

/// `requested`, or for 0 as many threads as this process may use.
int thread_count(int requested);

/// Calls body(task) for each task below `tasks`, handing them out in order as threads come free.
/// After an exception no new task starts, and that of the earliest task is rethrown.
/// It is a MachineError if the threads cannot be started.
void parallel_for(std::size_t tasks, int threads, const std::function<void(std::size_t task)>& body);

/// The same for tasks that each make a text. The sink gets those in order, one call at a time.
void parallel_in_order(std::size_t tasks, int threads, const std::function<std::string(std::size_t task)>& body,
                       const std::function<void(std::string_view)>& sink);

}  // namespace isard

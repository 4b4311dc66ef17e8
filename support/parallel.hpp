#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>

namespace isard {

/// `requested`, or for 0 as many threads as this process may use.
int thread_count(int requested);

/// Calls body(task) for each task below `tasks`, handing them out in order as threads come free.
/// After an exception no new task starts, and that of the earliest task is rethrown.
void parallel_for(std::size_t tasks, int threads, const std::function<void(std::size_t task)>& body);

/// The same for tasks that each make a text. The sink gets those in order, one call at a time.
void parallel_in_order(std::size_t tasks, int threads, const std::function<std::string(std::size_t task)>& body,
                       const std::function<void(std::string_view)>& sink);

}  // namespace isard

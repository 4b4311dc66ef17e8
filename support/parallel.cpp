#include "support/parallel.hpp"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <exception>
#include <map>
#include <mutex>
#include <utility>

namespace isard {

int thread_count(int requested) { return requested > 0 ? requested : omp_get_max_threads(); }

void parallel_for(std::size_t tasks, int threads, const std::function<void(std::size_t task)>& body) {
    const auto team = static_cast<int>(std::min(tasks, static_cast<std::size_t>(thread_count(threads))));
    if (team <= 1) {
        for (std::size_t task = 0; task < tasks; ++task) body(task);
        return;
    }
    std::atomic<std::size_t> next = 0;
    std::mutex error_lock;
    std::exception_ptr error;
    std::size_t failed_task = tasks;
#pragma omp parallel num_threads(team)
    for (std::size_t task = next++; task < tasks; task = next++) {
        try {
            body(task);
        } catch (...) {
            next = tasks;
            const std::scoped_lock guard(error_lock);
            if (task < failed_task) {
                failed_task = task;
                error = std::current_exception();
            }
        }
    }
    if (error) std::rethrow_exception(error);
}

void parallel_in_order(std::size_t tasks, int threads, const std::function<std::string(std::size_t task)>& body,
                       const std::function<void(std::string_view)>& sink) {
    const auto max_ahead = static_cast<std::size_t>(thread_count(threads)) * 2;
    std::mutex lock;
    std::condition_variable advanced;
    std::map<std::size_t, std::string> waiting;
    std::size_t next_to_emit = 0;
    bool has_failed = false;
    parallel_for(tasks, threads, [&](std::size_t task) {
        std::unique_lock guard(lock);
        advanced.wait(guard, [&] { return task <= next_to_emit + max_ahead || has_failed; });
        try {
            guard.unlock();
            std::string text = body(task);
            guard.lock();
            waiting[task] = std::move(text);
            while (auto next = waiting.extract(next_to_emit)) {
                guard.unlock();
                sink(next.mapped());
                guard.lock();
                ++next_to_emit;
                advanced.notify_all();
            }
        } catch (...) {
            if (!guard.owns_lock()) guard.lock();
            has_failed = true;
            advanced.notify_all();
            throw;
        }
    });
}

}  // namespace isard

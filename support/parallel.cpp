#include "support/parallel.hpp"

#include <fmt/format.h>
#include <omp.h>
#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <cstdlib>
#include <exception>
#include <map>
#include <mutex>
#include <system_error>
#include <utility>
#include <vector>

#include "support/error.hpp"

namespace isard {
namespace {

/// Has that many more threads alive at once, and gives the system's error, or 0. They are plain POSIX threads, since a
/// std::thread uses the heap, which would set aside much address space for each.
int try_threads(int count) {
    const auto pass_gate = [](void* gate) -> void* {
        const std::scoped_lock passing(*static_cast<std::mutex*>(gate));
        return nullptr;
    };
    std::vector<pthread_t> started;
    started.reserve(static_cast<std::size_t>(count));
    std::mutex gate;
    int error = 0;
    gate.lock();
    while (error == 0 && std::ssize(started) < count) {
        pthread_t thread{};
        error = pthread_create(&thread, nullptr, pass_gate, &gate);
        if (error == 0) started.push_back(thread);
    }
    gate.unlock();
    for (const pthread_t thread : started) pthread_join(thread, nullptr);
    return error;
}

/// OpenMP ends the process if it cannot start a thread, so they are tried first.
void require_team(int team) {
    thread_local int kept = 1;                                          // OpenMP keeps the threads of its last team
    if (omp_get_active_level() >= omp_get_max_active_levels()) return;  // then it starts none
    team = std::min(team, omp_get_thread_limit());
    if (const int error = team > kept ? try_threads(team - kept) : 0; error != 0) {
        throw MachineError(
            fmt::format("this machine cannot start {} threads: {}", team, std::generic_category().message(error)),
            "ask for fewer with --threads; the results are the same");
    }
    kept = team;
}

}  // namespace

void check_thread_count(int requested) {
    const std::string hint = fmt::format("give a number from 1 to {}", max_thread_count);
    if (requested > max_thread_count) throw InputError(fmt::format("{} threads are too many", requested), hint);
    const char* variable = std::getenv("OMP_NUM_THREADS");
    if (requested <= 0 && variable != nullptr && std::strtod(variable, nullptr) > max_thread_count)
        throw InputError(fmt::format("OMP_NUM_THREADS is {}", variable), hint + ", or unset it");
}

int thread_count(int requested) {
    return requested > 0 ? requested : std::clamp(omp_get_max_threads(), 1, max_thread_count);
}

void parallel_for(std::size_t tasks, int threads, const std::function<void(std::size_t task)>& body) {
    const auto team = static_cast<int>(std::min(tasks, static_cast<std::size_t>(thread_count(threads))));
    if (team <= 1) {
        for (std::size_t task = 0; task < tasks; ++task) body(task);
        return;
    }
    require_team(team);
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

#include "cli/signals.hpp"

#include <array>
#include <atomic>
#include <csignal>
#include <cstdint>
#include <cstdlib>
#include <ctime>

#include "support/interrupt.hpp"

namespace isard::cli {
namespace {

constexpr std::array stop_signals = {SIGINT, SIGTERM, SIGHUP};

/// `timeout`, a closing terminal and a cluster's launcher may each send one request as two signals.
bool is_second_request() {
    constexpr std::int64_t same_request_ms = 1000;
    static std::atomic<std::int64_t> first_ms = 0;
    timespec time{};
    clock_gettime(CLOCK_MONOTONIC, &time);
    const std::int64_t now = time.tv_sec * 1000 + time.tv_nsec / 1'000'000;
    std::int64_t first = 0;
    return !first_ms.compare_exchange_strong(first, now) && now - first > same_request_ms;
}

void on_stop_signal(int signal) {
    if (!has_stoppable_work() || is_second_request()) end_by_signal(signal);
    // Ctrl-C also ends whatever reads the log through a pipe, and writing to it must not cut the saving short.
    std::signal(SIGPIPE, SIG_IGN);
    request_stop(signal);
}

}  // namespace

void handle_signals() {
    // A limit on file size should be a failed write, like a full disk, and not the end of the process.
    std::signal(SIGXFSZ, SIG_IGN);
    struct sigaction action {};
    action.sa_handler = on_stop_signal;
    action.sa_flags = SA_RESTART;
    for (const int signal : stop_signals) {
        struct sigaction before {};
        sigaction(signal, nullptr, &before);
        // nohup, and a script's jobs in the background, ignore a signal on purpose.
        if (before.sa_handler != SIG_IGN) sigaction(signal, &action, nullptr);
    }
}

void end_by_signal(int signal) {
    remove_temporary_files();
    std::signal(signal, SIG_DFL);
    sigset_t only{};
    sigemptyset(&only);
    sigaddset(&only, signal);
    pthread_sigmask(SIG_UNBLOCK, &only, nullptr);
    std::raise(signal);
    // The first process of a container outlives that.
    std::_Exit(128 + signal);
}

}  // namespace isard::cli

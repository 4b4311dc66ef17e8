// This runs in the copy of a program with threads, so it may use only system calls: no heap, locks or exceptions.
#include "study/outside/supervisor.hpp"

#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <csignal>
#include <string_view>

namespace isard::study {
namespace {

constexpr int line_to_parent = 3;

void send_report(const SupervisorReport& report) { send(line_to_parent, &report, sizeof report, MSG_NOSIGNAL); }

/// They become 0 to 3. Any other would keep another program's pipe open, or the results file locked.
void keep_only(std::array<int, 4> descriptors) {
    constexpr int first_free = 4;
    for (int& descriptor : descriptors) descriptor = fcntl(descriptor, F_DUPFD, first_free);
    for (int i = 0; i < first_free; ++i) dup2(descriptors[static_cast<std::size_t>(i)], i);
    fcntl(line_to_parent, F_SETFD, FD_CLOEXEC);
    if (syscall(SYS_close_range, first_free, ~0U, 0) == 0) return;
    const long limit = sysconf(_SC_OPEN_MAX);  // Linux before 5.9
    for (int descriptor = first_free; descriptor < limit; ++descriptor) close(descriptor);
}

[[noreturn]] void become_program(const Launch& launch) {
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    for (int number = 1; number < NSIG; ++number) std::signal(number, SIG_DFL);
    sigset_t none{};
    sigemptyset(&none);
    pthread_sigmask(SIG_SETMASK, &none, nullptr);
    execvpe(launch.arguments[0], launch.arguments, launch.environment);
    send_report({.start_error = errno});
    _exit(1);
}

pid_t number_in(std::string_view text) {
    pid_t number = 0;
    std::from_chars(text.data(), text.data() + text.size(), number);
    return number;
}

/// From a line such as "12 (name) S 7 ...", where 7 is the parent.
pid_t parent_of(int processes, const char* process) {
    std::array<char, 256> buffer{};
    const int folder = openat(processes, process, O_RDONLY | O_DIRECTORY);
    const int file = openat(folder, "stat", O_RDONLY);
    const ssize_t size = read(file, buffer.data(), buffer.size());
    close(file);
    close(folder);
    const std::string_view line(buffer.data(), size > 0 ? static_cast<std::size_t>(size) : 0);
    const std::size_t name_end = line.rfind(')');
    return name_end < line.size() && name_end + 4 < line.size() ? number_in(line.substr(name_end + 4)) : 0;
}

/// A process that loses its parent becomes a child of this one, even if it has left the program's process group.
void signal_children(int number) {
    const int processes = open("/proc", O_RDONLY | O_DIRECTORY);
    alignas(dirent64) std::array<char, 8192> buffer{};
    for (ssize_t size = 0; (size = getdents64(processes, buffer.data(), buffer.size())) > 0;) {
        for (ssize_t at = 0; at < size;) {
            const auto* entry = reinterpret_cast<const dirent64*>(buffer.data() + at);
            const pid_t process = number_in(entry->d_name);
            if (process > 0 && parent_of(processes, entry->d_name) == getpid()) kill(process, number);
            at += entry->d_reclen;
        }
    }
    close(processes);
}

bool has_children() {
    pid_t ended = 0;
    while ((ended = waitpid(-1, nullptr, WNOHANG)) > 0) {
    }
    return ended == 0;
}

/// SIGTERM comes first, since a program that only launches the simulator, such as that of a container, passes it on.
void end_all(pid_t group) {
    constexpr int pause_ms = 10;
    constexpr int pauses_before_kill = 30;
    constexpr int most_pauses = 300;  // one that waits for a dead disk cannot be ended
    for (int pauses = 0; pauses < most_pauses && has_children(); ++pauses) {
        if (pauses == 0 || pauses >= pauses_before_kill) {
            const int number = pauses == 0 ? SIGTERM : SIGKILL;
            kill(-group, number);
            signal_children(number);
        }
        poll(nullptr, 0, pause_ms);
    }
}

/// False if the parent hung up first.
bool wait_for(pid_t program, int child_signals, int& status) {
    std::array<pollfd, 2> sources{{{line_to_parent, POLLIN, 0}, {child_signals, POLLIN, 0}}};
    while (true) {
        for (pid_t ended = 0; (ended = waitpid(-1, &status, WNOHANG)) > 0;) {
            if (ended == program) return true;
        }
        if (poll(sources.data(), sources.size(), -1) <= 0) continue;
        signalfd_siginfo taken{};
        if (sources.front().revents != 0 || read(child_signals, &taken, sizeof taken) < 0) return false;
    }
}

}  // namespace

void supervise(const Launch& launch) {
    // Out of reach of Ctrl-C, and of whoever kills isard by its name or its process group.
    setsid();
    prctl(PR_SET_NAME, "supervisor");
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    keep_only(launch.descriptors);
    std::signal(SIGCHLD, SIG_DFL);
    sigset_t of_children{};
    sigemptyset(&of_children);
    sigaddset(&of_children, SIGCHLD);
    const int child_signals = signalfd(-1, &of_children, SFD_CLOEXEC);
    const pid_t program = child_signals < 0 ? -1 : _Fork();
    if (program == 0) become_program(launch);
    if (program < 0) {
        send_report({.start_error = EAGAIN});
        _exit(1);
    }
    setpgid(program, program);
    if (int status = 0; wait_for(program, child_signals, status)) send_report({.status = status});
    end_all(program);
    _exit(0);
}

}  // namespace isard::study

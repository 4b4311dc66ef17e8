#pragma once

#include <array>

namespace isard::study {

struct Launch {
    char* const* arguments;
    char* const* environment;
    /// The program's input, output and errors, and then a socket to the process that started the supervisor.
    std::array<int, 4> descriptors;
};

struct SupervisorReport {
    int start_error = 0;  ///< an errno, if the program could not be started
    int status = 0;       ///< as waitpid() gives it
};

/// The whole life of a new process after fork(), with all signals blocked. It starts the program, and waits until
/// that ends or the socket closes, as it does when the parent dies in any way. It then ends all that the program
/// started. The first report on the socket is the one that counts.
[[noreturn]] void supervise(const Launch& launch);

}  // namespace isard::study

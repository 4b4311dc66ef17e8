#pragma once

#include <optional>

#include "cli/command.hpp"

namespace isard::cli {

/// What the flags that every command has say.
struct CommonFlags {
    std::string format;
    std::string show;
    std::string messages = "text";
    std::optional<std::uint64_t> threads;
    bool quiet = false;
};

/// In the order of the help, each with the common flags, which fill in `common`.
std::vector<Command> all_commands(CommonFlags& common);

Command new_command();
Command check_command();
Command fit_command();
Command table_command();
Command export_command();
Command report_command();
Command validate_command();
Command predict_command();
Command compare_command();
Command simulate_command();
Command outcomes_command();
Command scenarios_command();
Command sensitivity_command();
Command r0_command();
Command equilibrium_command();
Command import_command();
Command merge_command();

inline constexpr const char* program_summary = "Fits stochastic models of animal disease to field surveys";

}  // namespace isard::cli

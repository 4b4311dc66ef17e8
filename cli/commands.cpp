#include "cli/commands.hpp"

namespace isard::cli {

std::vector<Command> all_commands(CommonFlags& common) {
    std::vector<Command> commands = {
        new_command(),      check_command(),     fit_command(),         table_command(),   export_command(),
        report_command(),   validate_command(),  predict_command(),     compare_command(), simulate_command(),
        outcomes_command(), scenarios_command(), sensitivity_command(), r0_command(),      equilibrium_command(),
        import_command(),   merge_command()};
    for (Command& command : commands) {
        if (!command.default_format.empty())
            command.option("--format", "text|csv|json|json-columns|markdown|latex", common.format,
                           command.default_format + " by default");
        if (command.has_several_tables)
            command.option("--show", "TABLE", common.show, "Print only that table; CSV holds the first by default");
        command.option("--threads", "N", common.threads, "All cores by default; results do not depend on it");
        command.option("--messages", "text|json", common.messages, "The form of the log; json is for other programs");
        command.flag("-q,--quiet", common.quiet, "Log only warnings and errors");
    }
    return commands;
}

}  // namespace isard::cli

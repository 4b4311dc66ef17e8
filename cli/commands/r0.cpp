#include "workflows/r0.hpp"
#include "cli/commands.hpp"
#include "cli/shared_options.hpp"

namespace isard::cli {

Command r0_command() {
    Command command{
        "r0", "Find R0 from the next-generation matrix", {"isard r0 herd.model --set gamma=2"}, "text", true};
    auto& request = command.runs(workflows::r0);
    command.argument("FILE", request.path, "A model or a study");
    command.option("--at", "T", request.at, "Freeze the rates at that time or date");
    add_set_option(command, request.overrides);
    return command;
}

}  // namespace isard::cli

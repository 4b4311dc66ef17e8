#include "cli/commands.hpp"
#include "cli/shared_options.hpp"
#include "workflows/r0.hpp"

namespace isard::cli {
namespace {

struct EquilibriumRequest : workflows::FrozenRequest {
    bool disease_free = false;
};

}  // namespace

Command equilibrium_command() {
    Command command{"equilibrium",
                    "Find the steady state, and its stability",
                    {"isard equilibrium herd.model --disease-free"},
                    "text",
                    true};
    auto& request =
        command.runs<EquilibriumRequest>([](const EquilibriumRequest& asked, const Invocation& /*invocation*/) {
            return workflows::equilibrium(asked, asked.disease_free);
        });
    command.argument("FILE", request.path, "A model or a study");
    command.option("--at", "T", request.at, "Freeze the rates at that time or date");
    add_set_option(command, request.overrides);
    command.flag("--disease-free", request.disease_free, "Take the infection away first");
    return command;
}

}  // namespace isard::cli

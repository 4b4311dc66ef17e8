#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/commands.hpp"
#include "cli/shared_options.hpp"
#include "study/methods.hpp"
#include "workflows/fit.hpp"

namespace isard::cli {
namespace {

std::string choices(const std::vector<std::string>& names) { return fmt::format("{}", fmt::join(names, "|")); }

}  // namespace

Command fit_command() {
    Command command{"fit",
                    "Calibrate a study, store its simulations, and print the posterior",
                    {"isard fit study.toml -o fit.h5", "isard fit study.toml -o exact.h5 --method likelihood",
                     "isard fit study.toml -o fit.h5 --resume --simulations 1e6",
                     "isard fit study.toml -o smc.h5 --method smc --distance learned",
                     "isard fit study.toml --simulator \"Rscript model.R\""}};
    auto& request =
        command.runs<workflows::FitRequest>([](const workflows::FitRequest& asked, const Invocation& invocation) {
            // Before the ranks join, so that none is left waiting for one that found a fault.
            const study::SimulatorCommand simulator = asked.command();
            workflows::Cluster* cluster = invocation.join_cluster();
            if (cluster != nullptr && !cluster->is_leader()) {
                cluster->serve(invocation.context.threads, simulator);
                return results::Document{};
            }
            return workflows::fit(asked, invocation.context, cluster);
        });
    command.argument("STUDY", request.study, "A study file");
    command.option("-o,--output", "FIT.h5", request.output, "The study's name with .h5 by default");
    command.option("--method", choices(study::method_names()), request.method, "In place of the study's");
    command.option("--distance", choices(study::distance_names()), request.distance, "In place of the study's");
    command.option("--simulations", "N", request.simulations,
                   "In place of the study's; with the method likelihood, a cap on the model's runs");
    command.option("--effective-size", "N", request.effective_size,
                   "That the method likelihood is to reach; 400 by default");
    command.option("--particles", "N", request.particles, "Of its particle filter; chosen for you by default");
    command.option("--thresholds", "P,P", request.thresholds, "Per cents to keep, in place of the study's");
    command.option("--seed", "N", request.seed, "In place of the study's");
    add_model_options(command, request.overrides);
    command.option("--simulator", "COMMAND", request.simulator,
                   "A program of your own, for a study with [statistics] in place of a model");
    command.option("--simulator-timeout", "SECONDS", request.simulator_timeout,
                   "The longest that one start of it may take; 3600 by default");
    command.flag("--resume", request.resume, "Go on with a stopped run, or extend a finished one");
    command.option("--shard", "K/N", request.shard, "Run only part K of N, for 'isard merge'");
    add_force_option(command, request.force);
    return command;
}

}  // namespace isard::cli

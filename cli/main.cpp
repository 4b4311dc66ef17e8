#include <fmt/format.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <optional>

#include "cli/commands.hpp"
#include "cli/log.hpp"
#include "cli/parser.hpp"
#include "engine/engine.hpp"
#include "results/store/fit_writer.hpp"
#include "results/store/output_file.hpp"
#include "support/parallel.hpp"
#include "workflows/run/cluster.hpp"

namespace isard::cli {
namespace {

constexpr const char* commit =
#include "commit.inc"
    ;

std::string version_text() {
    return fmt::format("isard {} (commit {})\nvector target: {}\nresults format: {}, random streams: {}\nMPI: {}",
                       ISARD_VERSION, commit, engine::vector_target(), results::format_version, stream_version,
                       workflows::has_mpi() ? "yes" : "no");
}

int checked_threads(std::optional<std::uint64_t> requested) {
    constexpr std::uint64_t max_threads = max_thread_count;
    if (requested && (*requested == 0 || *requested > max_threads))
        throw InputError(fmt::format("--threads is {}", *requested),
                         fmt::format("give a number from 1 to {}, or leave it out", max_threads));
    const auto threads = static_cast<int>(requested.value_or(0));
    check_thread_count(threads);
    return threads;
}

void run(const std::vector<std::string>& arguments, Log& log) {
    CommonFlags common;
    const std::vector<Command> commands = all_commands(common);
    const Command* command = parse_command_line(commands, arguments, version_text());
    if (command == nullptr) return;
    if (common.quiet) log.set_quiet();
    const auto print = [&](std::string_view text) {
        if (isatty(STDOUT_FILENO) != 0) log.clear();
        results::write_bytes(STDOUT_FILENO, text, "the standard output");
    };
    Invocation invocation{
        {{checked_threads(common.threads), [&](std::uint64_t done, std::uint64_t total) { log.progress(done, total); }},
         [&](const Messages& messages) { log.messages(messages); }}};
    if (!command->default_format.empty())
        invocation.format = results::parse_format(common.format.empty() ? command->default_format : common.format);
    if (invocation.format == results::Format::csv) invocation.csv = print;

    results::Document document = command->action(invocation);
    if (!common.show.empty()) document.keep_only(common.show);
    if (!document.tables.empty()) print(results::render(document, invocation.format));
    if (invocation.format == results::Format::csv) log.messages({document.conclusions, {}});
    log.messages(document.messages);
}

}  // namespace
}  // namespace isard::cli

int main(int argc, char** argv) {
    // A limit on file size should be a failed write, like a full disk, and not the end of the process.
    std::signal(SIGXFSZ, SIG_IGN);
    isard::cli::Log log;
    try {
        isard::cli::run({argv + 1, argv + argc}, log);
        return 0;
    } catch (const isard::InputError& error) {
        log.error(error.what());
        return 2;
    } catch (const std::bad_alloc&) {
        log.error("there is not enough memory");
    } catch (const std::exception& error) {
        log.error(error.what());
    }
    // HDF5 closes its files when a program ends, and crashes on one that it could not write. So skip all tidying up.
    std::fflush(nullptr);
    std::_Exit(1);
}

#include "cli/parser.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <CLI/CLI.hpp>

#include <algorithm>

#include "cli/commands.hpp"
#include "support/text.hpp"

namespace isard::cli {
namespace {

/// Leaves out CLI11's own labels, such as TEXT.
class PlainFormatter final : public CLI::Formatter {
public:
    PlainFormatter() { column_width(36); }
    std::string make_option_opts(const CLI::Option* option) const override {
        return option->get_type_name().empty() ? "" : " " + option->get_type_name();
    }
};

void declare(CLI::App& app, const Command& command) {
    CLI::App* parser = app.add_subcommand(command.name, command.summary)->group("Commands")->allow_extras();
    parser->footer(
        fmt::format("Example{}:\n  {}", command.examples.size() > 1 ? "s" : "", fmt::join(command.examples, "\n  ")));
    for (const Option& option : command.options) {
        if (option.count == Option::Count::none) {
            parser
                ->add_flag_callback(
                    option.names, [&option] { option.take(""); }, option.help)
                ->disable_flag_override();
            continue;
        }
        const auto take_all = [&option](const CLI::results_t& texts) {
            std::ranges::for_each(texts, option.take);
            return true;
        };
        CLI::Option* added = parser->add_option(option.names, take_all, option.help)
                                 ->type_name(option.value)
                                 ->required(option.is_required);
        if (option.count == Option::Count::many) added->take_all();
        if (option.count == Option::Count::many && option.is_argument())
            added->expected(1, CLI::detail::expected_max_vector_size)->allow_extra_args();
    }
}

void reject_extra(const Command& command, const std::string& argument) {
    std::vector<std::string> flags;
    for (const Option& option : command.options) {
        if (!option.is_argument()) flags.push_back(split_list(option.names, ',').back());
    }
    const std::string flag = argument.substr(0, argument.find('='));
    if (argument.starts_with('-'))
        throw InputError(fmt::format("'isard {}' has no flag {}", command.name, flag), suggest(flag, flags));
    throw InputError(fmt::format("'isard {}' does not expect '{}'", command.name, argument),
                     "join the items of a list with commas and no spaces, and quote text that has spaces");
}

}  // namespace

const Command* parse_command_line(const std::vector<Command>& commands, const std::vector<std::string>& arguments,
                                  const std::string& version) {
    CLI::App app(program_summary, "isard");
    app.formatter(std::make_shared<PlainFormatter>());
    app.set_version_flag("--version", version, "Print the version, the commit and the vector instructions in use");
    app.require_subcommand(1);
    app.footer(
        "Example:\n  isard new first && isard fit first/study.toml && isard report study.h5\n\n'isard COMMAND --help' "
        "describes one command.");
    std::vector<std::string> names;
    for (const Command& command : commands) {
        declare(app, command);
        names.push_back(command.name);
    }
    const auto command =
        arguments.empty() ? commands.end() : std::ranges::find(commands, arguments.front(), &Command::name);
    if (!arguments.empty() && !arguments.front().starts_with('-') && command == commands.end()) {
        throw InputError(fmt::format("there is no command '{}'", arguments.front()), suggest(arguments.front(), names));
    }
    std::string problem;
    try {
        app.parse(arguments.empty() ? std::vector<std::string>{"--help"}
                                    : std::vector<std::string>(arguments.rbegin(), arguments.rend()));
    } catch (const CLI::Success& request) {
        app.exit(request);
        return nullptr;
    } catch (const CLI::ParseError& error) {
        problem = error.what();
    }
    if (command == commands.end()) throw InputError("the command must come first", "see 'isard --help'");
    for (const std::string& argument : app.get_subcommand(command->name)->remaining()) {
        if (argument != "--") reject_extra(*command, argument);
    }
    if (!problem.empty())
        throw InputError(
            problem, fmt::format("for example: {}; see 'isard {} --help'", command->examples.front(), command->name));
    return &*command;
}

bool asks_for_json_messages(const std::vector<std::string>& arguments) {
    for (std::size_t i = 0; i < arguments.size() && arguments[i] != "--"; ++i) {
        if (arguments[i] == "--messages=json") return true;
        if (i > 0 && arguments[i - 1] == "--messages" && arguments[i] == "json") return true;
    }
    return false;
}

}  // namespace isard::cli

#pragma once

#include "cli/command.hpp"

namespace isard::cli {

/// Fills in the options of the command that the arguments name, and returns it. If they ask for help or the version, it
/// prints that and returns null. A mistake is an InputError.
const Command* parse_command_line(const std::vector<Command>& commands, const std::vector<std::string>& arguments,
                                  const std::string& version);

/// A look ahead for --messages=json, so that a mistake in the other arguments can be told in that form.
bool asks_for_json_messages(const std::vector<std::string>& arguments);

}  // namespace isard::cli

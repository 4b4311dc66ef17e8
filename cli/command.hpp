#pragma once

#include <functional>
#include <optional>

#include "results/tables/document.hpp"
#include "workflows/figure_folder.hpp"
#include "workflows/run/cluster.hpp"
#include "workflows/simulation_setup.hpp"
#include "workflows/times.hpp"

namespace isard::cli {

/// An argument or a flag, and where its text goes.
struct Option {
    enum class Count { none, one, many };
    std::string names;  ///< such as "-o,--output"; an argument's has no dash
    std::string value;  ///< what its value is called in the help
    std::string help;
    Count count = Count::one;
    bool is_required = false;
    std::function<void(const std::string&)> take;

    [[nodiscard]] bool is_argument() const { return !names.starts_with('-'); }
};

/// What every command has.
struct Invocation {
    workflows::Context context;
    results::Format format = results::Format::text;
    workflows::TableSinks sinks;
    /// Null unless an MPI launcher started several processes. Call it once at most.
    std::function<workflows::Cluster*()> join_cluster;
};

/// A command as plain data, from which its parser, its help, the manual page and the completions are made.
struct Command {
    void argument(const std::string& shown, std::string& target, const std::string& help);
    void arguments(const std::string& shown, std::vector<std::string>& target, const std::string& help);
    void flag(const std::string& names, bool& target, const std::string& help);
    Option& option(const std::string& names, const std::string& value, std::string& target, const std::string& help);
    Option& option(const std::string& names, const std::string& value, std::optional<std::uint64_t>& target,
                   const std::string& help);
    Option& option(const std::string& names, const std::string& value, std::optional<double>& target,
                   const std::string& help);
    /// These two may be repeated, and take lists with commas.
    Option& option(const std::string& names, const std::string& value, std::vector<double>& target,
                   const std::string& help);
    Option& option(const std::string& names, const std::string& value, std::vector<std::string>& target,
                   const std::string& help);
    /// May be repeated, and keeps commas.
    void repeated(const std::string& names, const std::string& value, std::vector<std::string>& target,
                  const std::string& help);

    /// Sets what the command does, and returns the request that its options should fill in.
    template <class Request, class Run>
    Request& runs(Run run) {
        const auto request = std::make_shared<Request>();
        action = [request, run](const Invocation& invocation) { return run(*request, invocation); };
        return *request;
    }
    /// The same, for a command that only calls a workflow.
    template <class Request>
    Request& runs(results::Document (*workflow)(const Request&, const workflows::Context&)) {
        return runs<Request>([workflow](const Request& asked, const Invocation& invocation) {
            return workflow(asked, invocation.context);
        });
    }

    std::string name;
    std::string summary;
    std::vector<std::string> examples;
    std::string default_format = "text";  ///< empty if it prints no table
    bool has_several_tables = false;
    std::vector<Option> options;
    std::function<results::Document(const Invocation&)> action;
};

/// A whole number from 0 up, which may be written as 1e6 or 1_000_000. Anything else is an InputError that names the
/// flag.
std::uint64_t read_count(const std::string& flag, const std::string& text);

}  // namespace isard::cli

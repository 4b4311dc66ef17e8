#include "workflows/report.hpp"
#include "cli/commands.hpp"
#include "cli/shared_options.hpp"

namespace isard::cli {

Command report_command() {
    Command command{"report",
                    "Write the report of a fit, as one HTML file",
                    {"isard report fit.h5 -o report.html --figures figures"},
                    ""};
    auto& request = command.runs(workflows::report);
    add_table_options(command, request.table, "--thresholds", "Per cents to keep; the fit's own by default");
    command.option("-o,--output", "REPORT.html", request.output, "The fit's name with .html by default");
    add_figure_options(command, request.figures);
    add_derive_option(command, request.table);
    return command;
}

}  // namespace isard::cli

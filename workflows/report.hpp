#pragma once

#include "workflows/figure_folder.hpp"
#include "workflows/table.hpp"

namespace isard::workflows {

struct ReportRequest {
    TableRequest table;
    std::string output;  ///< by default the fit's name with .html
    FigureFolder figures;
};

/// Writes a fit's report as one HTML file. The document has only messages.
results::Document report(const ReportRequest& request, const Context& context);

}  // namespace isard::workflows

#pragma once

#include "workflows/table.hpp"

namespace isard::workflows {

/// The accepted particles. With a sink they go to it, and the document has only the messages.
results::Document export_particles(const TableRequest& request, const Context& context, const TableSinks& sinks = {});

}  // namespace isard::workflows

#pragma once

#include "inference/diagnostics.hpp"
#include "support/messages.hpp"

namespace isard::results {

/// Each diagnostic as a note or a warning, in order.
Messages messages_for(const inference::Diagnostics& diagnostics);

}  // namespace isard::results

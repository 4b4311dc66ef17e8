#pragma once

#include <string>

#include "support/messages.hpp"
#include "workflows/run/prepared_study.hpp"

namespace isard::workflows {

/// A MachineError if the fit's journal and results file cannot fit on the disk that holds `output`, and a warning if
/// they may not. The size of a fit by the method likelihood is not known beforehand.
Messages check_disk_space(const PreparedStudy& prepared, const std::string& output);

}  // namespace isard::workflows

#pragma once

#include "abc/shared_names.hpp"
#include "inference/posterior.hpp"
#include "support/progress.hpp"

namespace isard::abc {

/// The local-linear adjustment of Beaumont, Zhang and Balding 2002. It moves each particle to where it would lie had
/// its statistics been the observed ones, and weights it by 1 - (distance / tolerance)^2.
/// A parameter is regressed on its prior's normal score, unless it has a transform or no prior. Each transform is
/// NAME=none, NAME=log, NAME=logit or NAME=logit(MIN,MAX).
Adjustment linear_adjustment(std::vector<std::string> transforms = {}, Progress progress = {});

/// Reads the flags --adjust and --transform. A method but "none" (or nothing) and "linear" is an InputError.
Adjustment parse_adjustment(const std::string& method, std::vector<std::string> transforms = {},
                            Progress progress = {});

}  // namespace isard::abc

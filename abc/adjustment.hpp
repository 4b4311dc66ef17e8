#pragma once

#include <span>

#include "abc/shared_names.hpp"
#include "inference/block.hpp"
#include "inference/fit.hpp"

namespace isard::abc {

/// The flags --adjust and --transform.
struct Adjustment {
    bool linear = false;
    std::vector<std::string> transforms;  ///< each NAME=none, NAME=log, NAME=logit or NAME=logit(MIN,MAX)
};

/// Reads "none" (or nothing) and "linear"; anything else is an InputError.
Adjustment parse_adjustment(const std::string& method, std::vector<std::string> transforms = {});

/// The local-linear adjustment of Beaumont, Zhang and Balding 2002. It moves each particle to where it would lie had
/// its statistics been `observed`, and weights it by 1 - (distance / tolerance)^2.
/// A parameter is regressed on its prior's normal score, unless it has a transform or no prior.
void adjust(Particles& particles, const Fit& fit, const SimulationTable& table, std::span<const double> observed,
            const Adjustment& adjustment, Diagnostics& diagnostics);

}  // namespace isard::abc

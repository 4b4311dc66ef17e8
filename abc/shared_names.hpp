#pragma once

/// abc/ is written in the terms of inference/, so it uses them without their prefix.
namespace isard::inference {}

namespace isard::abc {
using namespace inference;
}  // namespace isard::abc

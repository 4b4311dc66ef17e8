#include <isard/isard.hpp>

// The linker takes from the static libraries only what something refers to.
extern const auto isard_exported_function = &isard::calibrate;

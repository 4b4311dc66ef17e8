#pragma once

#include <cstdlib>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace isard {

/// Lets glibc keep some freed memory. Otherwise each batch returns its rows to the system, and the next waits for them
/// to be cleared. It affects the whole process, so only a program's `main` calls it.
inline void keep_freed_memory() {
#ifdef __GLIBC__
    mallopt(M_MMAP_THRESHOLD, 8 << 20);   // NOLINT(concurrency-mt-unsafe)
    mallopt(M_TRIM_THRESHOLD, 32 << 20);  // NOLINT(concurrency-mt-unsafe)
#endif
}

}  // namespace isard

#include "support/interrupt.hpp"

#include <atomic>

namespace isard {
namespace {

std::atomic<bool> is_stopping = false;

}  // namespace

void request_stop() { is_stopping = true; }
bool stop_requested() { return is_stopping; }

}  // namespace isard

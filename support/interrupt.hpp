#pragma once

namespace isard {

/// Asks long work to stop at the next point from which it can be resumed. Safe in a signal handler.
void request_stop();
bool stop_requested();

}  // namespace isard

#pragma once

#include "workflows/run/prepared_study.hpp"

namespace isard::workflows {

/// Makes a few saved simulations again, since a system with other libraries may give others for the same seed.
/// If any differs it warns once: now, and in the messages that the fit will store.
class RepeatCheck {
public:
    /// Both must outlive it.
    RepeatCheck(PreparedStudy& prepared, const Context& context) : prepared_(prepared), context_(context) {}

    /// `saved` is a part of that batch, and `source` names where it was kept. Only its first simulations are made.
    void compare(const inference::BatchRequest& batch, const inference::Block& saved, const std::string& source);

private:
    PreparedStudy& prepared_;
    const Context& context_;
    bool has_warned_ = false;
};

}  // namespace isard::workflows

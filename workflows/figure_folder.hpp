#pragma once

#include "results/report/figures/svg.hpp"
#include "support/messages.hpp"
#include "workflows/context.hpp"

namespace isard::workflows {

/// Where to save figures, if anywhere.
struct FigureFolder {
    std::string path;
    bool force = false;

    [[nodiscard]] bool is_wanted() const { return !path.empty(); }
    /// An InputError if a figure of one of these names may not be written. Call it before the work.
    void check(const std::vector<std::string>& names) const;
    void save(const std::vector<results::Figure>& figures, const Context& context, Messages& messages) const;
};

}  // namespace isard::workflows

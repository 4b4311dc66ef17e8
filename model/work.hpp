#pragma once

#include <cstddef>

#include "model/limits.hpp"
#include "support/error.hpp"

namespace isard::model {

/// Counts the work of writing out the strata, and refuses a model that needs too much. Whatever can take longer than
/// the model's text and cells would suggest must count here, before it is done.
class Work {
public:
    static constexpr std::size_t per_part = 20;
    /// For a cell that is listed or looked up in a list, and for a term of a total.
    static constexpr std::size_t per_cell = 4;
    /// Work up to this is done again more quickly than its result is found in a large table.
    static constexpr std::size_t little = 32 * per_cell;

    void count(std::size_t more, const Place& place) {
        if ((done_ += more) > max_formula_parts * per_part) refuse(place);
    }
    [[nodiscard]] std::size_t done() const { return done_; }
    [[noreturn]] static void refuse(const Place& place);

private:
    std::size_t done_ = 0;
};

}  // namespace isard::model

#include "engine/lanes/reordering.hpp"

#include <algorithm>
#include <cstring>

namespace isard::engine {

Reordering::Reordering(std::span<const std::size_t> ancestors) : ancestors_(ancestors.begin(), ancestors.end()) {
    while (ancestors_.size() % lanes != 0) ancestors_.push_back(ancestors_.size());
    before_.resize(ancestors_.size());
}

// A row at a time, since a lane at a time would touch a new cache line for every value.
void Reordering::apply(std::span<Row* const> tables, std::size_t count) {
    for (std::size_t row = 0; row < count; ++row) {
        for (std::size_t group = 0; group < tables.size(); ++group)
            std::ranges::copy(tables[group][row], &before_[group * lanes]);
        // A filter's runs share their parameters, and many compartments are empty in all of them.
        if (std::memcmp(before_.data(), before_.data() + 1, (before_.size() - 1) * sizeof(double)) == 0) continue;
        for (std::size_t group = 0; group < tables.size(); ++group) {
            const std::size_t* from = &ancestors_[group * lanes];
            Row& to = tables[group][row];
            for (std::size_t lane = 0; lane < lanes; ++lane) to[lane] = before_[from[lane]];
        }
    }
}

}  // namespace isard::engine

#pragma once

#include <algorithm>
#include <vector>

namespace isard {

template <class T>
void sort_without_repeats(std::vector<T>& values) {
    if (!std::ranges::is_sorted(values)) std::ranges::sort(values);
    values.erase(std::unique(values.begin(), values.end()), values.end());
}

}  // namespace isard

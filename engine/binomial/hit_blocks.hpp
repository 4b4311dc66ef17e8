// A large model's rows do not fit in the cache, and hits in their own order would fetch them again and again. So the
// hits are sorted by blocks of sources. Only those on one source and lane affect each other, and they keep their order.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/lanes/rows.hpp"

namespace isard::engine::binomial {

class HitBlocks {
public:
    /// Whether there are so many sources and hits that sorting pays.
    static bool pays(std::size_t sources, std::size_t hits) { return sources > 8 * block_size && hits > sources; }

    /// `totals` has the running total before each source. Each offset, in bytes, comes in as that of the hit's lane,
    /// and goes out as that of the last total that its position has reached.
    void find_sources(std::span<const Row> totals, std::span<std::uint64_t> offsets, std::span<double> positions);

private:
    static constexpr std::size_t block_size = 128;
    /// Longer than a row, or the rows that a bisection meets first would compete for the same places in the cache.
    static constexpr std::size_t row_stride = lanes + 8;

    void find_blocks(std::span<const Row> totals, std::span<const std::uint64_t> offsets,
                     std::span<const double> positions);
    void search_block(std::span<const Row> totals, std::size_t block, std::span<std::uint64_t> offsets,
                      std::span<const double> positions);

    std::vector<double> first_totals_;  ///< of each block, lane by lane
    std::vector<double> block_totals_;
    std::vector<std::size_t> ends_;     ///< of each block's hits
    std::vector<std::uint32_t> found_;  ///< each hit's block times `lanes`, plus its lane
    std::vector<double> positions_;     ///< before they are sorted
};

}  // namespace isard::engine::binomial

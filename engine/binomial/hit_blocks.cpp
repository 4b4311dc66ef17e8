#include "engine/binomial/hit_blocks.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <limits>
#include <numeric>

namespace isard::engine::binomial {
namespace {

constexpr std::size_t together = 8;
using Indices = std::array<std::size_t, together>;

/// Moves each index on to the last total that its position has reached, among the next `reach` that lie `stride`
/// apart. `reach` is a power of 2. Several hits take each level together, so that their loads overlap.
inline void bisect(const double* totals, std::size_t stride, std::size_t reach, const double* positions,
                   Indices& indices) {
    for (std::size_t half = reach / 2 * stride; half >= stride; half /= 2) {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < together; ++i)  // without a branch, which would be a toss of a coin
            indices[i] += half & -static_cast<std::size_t>(totals[indices[i] + half] <= positions[i]);
    }
}

}  // namespace

void HitBlocks::find_sources(std::span<const Row> totals, std::span<std::uint64_t> offsets,
                             std::span<double> positions) {
    find_blocks(totals, offsets, positions);
    std::exclusive_scan(ends_.begin(), ends_.end(), ends_.begin(), std::size_t{0});
    for (std::size_t hit = 0; hit < offsets.size(); ++hit) {
        const std::size_t sorted = ends_[found_[hit] / lanes]++;
        offsets[sorted] = found_[hit] % lanes;
        positions[sorted] = positions_[hit];
    }
    for (std::size_t block = 0, first = 0; block < ends_.size(); first = ends_[block++]) {
        search_block(totals, block, offsets.subspan(first, ends_[block] - first),
                     positions.subspan(first, ends_[block] - first));
    }
}

/// It leaves the count of each block's hits in `ends_`.
void HitBlocks::find_blocks(std::span<const Row> totals, std::span<const std::uint64_t> offsets,
                            std::span<const double> positions) {
    ends_.assign((totals.size() + block_size - 1) / block_size, 0);
    const std::size_t reach = std::bit_ceil(ends_.size());
    first_totals_.assign(lanes * reach, std::numeric_limits<double>::infinity());
    for (std::size_t block = 0; block < ends_.size(); ++block) {
        for (std::size_t lane = 0; lane < lanes; ++lane)
            first_totals_[lane * reach + block] = totals[block * block_size][lane];
    }
    positions_.assign(positions.begin(), positions.end());
    positions_.resize(positions.size() + together);
    found_.resize(offsets.size());
    for (std::size_t first = 0; first < offsets.size(); first += together) {
        const std::size_t count = std::min(together, offsets.size() - first);
        Indices indices{};
        for (std::size_t i = 0; i < count; ++i) indices[i] = offsets[first + i] / sizeof(double) * reach;
        bisect(first_totals_.data(), 1, reach, &positions_[first], indices);
        for (std::size_t i = 0; i < count; ++i) {
            const std::size_t block = indices[i] & (reach - 1);
            found_[first + i] = static_cast<std::uint32_t>(block * lanes + offsets[first + i] / sizeof(double));
            ++ends_[block];
        }
    }
}

/// Each offset comes in as the number of its lane.
void HitBlocks::search_block(std::span<const Row> totals, std::size_t block, std::span<std::uint64_t> offsets,
                             std::span<const double> positions) {
    if (offsets.empty()) return;
    // A copy fetches the rows in order, which is much faster than as the hits ask for them.
    const std::span<const Row> own =
        totals.subspan(block * block_size, std::min(block_size, totals.size() - block * block_size));
    block_totals_.resize(block_size * row_stride);
    for (std::size_t row = 0; row < own.size(); ++row)
        std::memcpy(&block_totals_[row * row_stride], own[row].data(), sizeof(Row));
    std::fill(block_totals_.begin() + static_cast<std::ptrdiff_t>(own.size() * row_stride), block_totals_.end(),
              std::numeric_limits<double>::infinity());
    for (std::size_t first = 0; first < offsets.size(); first += together) {
        const std::size_t count = std::min(together, offsets.size() - first);
        Indices indices{};
        std::array<double, together> wanted{};
        for (std::size_t i = 0; i < count; ++i) {
            indices[i] = offsets[first + i];
            wanted[i] = positions[first + i];
        }
        bisect(block_totals_.data(), row_stride, block_size, wanted.data(), indices);
        for (std::size_t i = 0; i < count; ++i) {
            offsets[first + i] =
                (block * block_size + indices[i] / row_stride) * sizeof(Row) + offsets[first + i] * sizeof(double);
        }
    }
}

}  // namespace isard::engine::binomial

#include "abc/diagnostics/prior_ranks.hpp"

#include <algorithm>
#include <cmath>

#include "support/statistics.hpp"

namespace isard::abc {
namespace {

/// So many values give a variance to about 2%.
constexpr std::size_t ample_for_a_variance = 4096;

}  // namespace

PriorRanks::PriorRanks(const Block& from_prior, std::size_t parameter) {
    for (std::size_t row = 0; row < std::min(from_prior.count, ample_for_a_variance); ++row)
        sorted_.push_back(from_prior.parameters_of(row)[parameter]);
    std::ranges::sort(sorted_);
    prior_variance_ = variance(sorted_, {});
}

double PriorRanks::variance(std::span<const double> values, std::span<const double> weights) const {
    const std::size_t stride =
        weights.empty() && values.size() > 2 * ample_for_a_variance ? values.size() / ample_for_a_variance : 1;
    std::vector<double> ranks;
    for (std::size_t i = 0; i < values.size(); i += stride) {
        const auto above = std::ranges::upper_bound(sorted_, values[i]);
        const bool is_inside = above != sorted_.begin() && above != sorted_.end();
        ranks.push_back(static_cast<double>(above - sorted_.begin()) +
                        (is_inside ? (values[i] - above[-1]) / (*above - above[-1]) : 0));
    }
    return moments(ranks, weights).variance;
}

double PriorRanks::shrinkage(std::span<const double> values, std::span<const double> weights) const {
    const double found = variance(values, weights);
    return 1 - (std::isnan(found) ? 0 : found / prior_variance_);
}

}  // namespace isard::abc

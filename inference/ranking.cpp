#include "inference/ranking.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "support/parallel.hpp"

namespace isard::inference {
namespace {

#pragma pack(push, 4)
struct Ranked {
    double distance;
    std::uint32_t index;
    bool operator<(const Ranked& other) const {
        return distance < other.distance || (distance == other.distance && index < other.index);
    }
};
#pragma pack(pop)

/// Cuts the list at its quantiles, in halves and halves of halves, and sorts the pieces side by side.
void sort_in_parallel(std::vector<Ranked>& list, int threads) {
    const auto wanted = static_cast<std::size_t>(list.size() < 10'000 ? 1 : thread_count(threads));
    const auto edge = [&](std::size_t piece, std::size_t pieces) { return list.data() + list.size() * piece / pieces; };
    std::size_t pieces = 1;
    for (; pieces < wanted; pieces *= 2) {
        parallel_for(pieces, threads, [&](std::size_t piece) {
            std::nth_element(edge(piece, pieces), edge(2 * piece + 1, 2 * pieces), edge(piece + 1, pieces));
        });
    }
    parallel_for(pieces, threads, [&](std::size_t piece) { std::sort(edge(piece, pieces), edge(piece + 1, pieces)); });
}

/// A distance that at least `count` do not exceed, and not many more.
double generous_cut(const std::vector<double>& distances, std::uint64_t count) {
    const std::size_t stride = distances.size() / 20'000 + 1;
    std::vector<double> sample;
    for (std::size_t i = 0; i < distances.size(); i += stride)
        sample.push_back(std::isfinite(distances[i]) ? distances[i] : impossible);
    std::ranges::sort(sample);
    for (std::size_t margin = 300; count / stride + margin < sample.size(); margin *= 4) {
        const double cut = sample[count / stride + margin];
        if (std::cmp_greater_equal(std::ranges::count_if(distances, [&](double d) { return d <= cut; }), count))
            return cut;
    }
    return impossible;
}

}  // namespace

std::uint64_t share_of(std::uint64_t simulations, double percent) {
    return static_cast<std::uint64_t>(std::ceil(static_cast<double>(simulations) * percent / 100 * (1 - 1e-14)));
}

Ranking::Ranking(std::vector<double> distances, double widest, int threads) : simulations_(distances.size()) {
    const std::uint64_t wanted = share_of(simulations_, widest);
    const double cut = generous_cut(distances, wanted);
    std::vector<Ranked> best;
    best.reserve(static_cast<std::size_t>(std::ranges::count_if(distances, [&](double d) { return d <= cut; })));
    for (std::size_t i = 0; i < distances.size(); ++i) {
        if (distances[i] <= cut) best.push_back({distances[i], static_cast<std::uint32_t>(i)});
    }
    std::vector<double>().swap(distances);
    sort_in_parallel(best, threads);
    const std::size_t kept = std::min<std::size_t>(wanted, best.size());
    indices_.resize(kept);
    distances_.resize(kept);
    for (std::size_t i = 0; i < kept; ++i) {
        indices_[i] = best[i].index;
        distances_[i] = best[i].distance;
    }
    for (std::size_t i = kept; kept > 0 && i < best.size() && best[i].distance == distances_.back(); ++i)
        ++tied_beyond_;
}

Ranking::Cut Ranking::cut(double threshold) const {
    const std::size_t accepted = std::min<std::size_t>(share_of(simulations_, threshold), indices_.size());
    if (accepted == 0) return {0, std::numeric_limits<double>::quiet_NaN(), 0};
    const double tolerance = distances_[accepted - 1];
    const auto end = static_cast<std::size_t>(std::ranges::upper_bound(distances_, tolerance) - distances_.begin());
    return {accepted, tolerance, end - accepted + (end == distances_.size() ? tied_beyond_ : 0)};
}

std::vector<double> Ranking::ranked(const std::vector<double>& column) const {
    std::vector<double> values(indices_.size());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = column[indices_[i]];
    return values;
}

Particles Ranking::particles(const SimulationTable& table, std::size_t parameters, std::size_t count) const {
    Particles found{{indices_.data(), indices_.data() + count},
                    {distances_.data(), distances_.data() + count},
                    std::vector<double>(count, 1 / static_cast<double>(count))};
    for (std::size_t p = 0; p < parameters; ++p) {
        const std::vector<double> column = table.parameter(p);
        std::vector<double>& values = found.values.emplace_back(count);
        for (std::size_t i = 0; i < count; ++i) values[i] = column[indices_[i]];
    }
    return found;
}

}  // namespace isard::inference

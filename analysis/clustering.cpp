#include "analysis/clustering.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>
#include <utility>

#include "support/parallel.hpp"
#include "support/statistics.hpp"

namespace isard::analysis {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

std::size_t argmin(const std::vector<double>& values) {
    return static_cast<std::size_t>(std::ranges::min_element(values) - values.begin());
}

/// `groups` may be any numbers below their count.
Labels labels_by_size(const std::vector<std::size_t>& groups) {
    std::vector<std::size_t> sizes(groups.size());
    std::vector<std::size_t> order;
    for (const std::size_t group : groups) {
        if (sizes[group]++ == 0) order.push_back(group);
    }
    std::ranges::stable_sort(order, std::greater<>(), [&](std::size_t group) { return sizes[group]; });
    Labels labels(groups.size());
    for (std::size_t i = 0; i < groups.size(); ++i)
        labels[i] = static_cast<std::size_t>(std::ranges::find(order, groups[i]) - order.begin());
    return labels;
}

struct Assignment {
    Assignment(const DistanceMatrix& distances, const std::vector<std::size_t>& medoids)
        : medoid(distances.size()), nearest(distances.size(), infinity), second(distances.size(), infinity) {
        for (std::size_t m = 0; m < medoids.size(); ++m) {
            for (std::size_t i = 0; i < distances.size(); ++i) {
                const double distance = distances(medoids[m], i);
                second[i] = std::min(second[i], std::max(distance, nearest[i]));
                if (distance < nearest[i]) medoid[i] = m;
                nearest[i] = std::min(nearest[i], distance);
            }
        }
    }
    std::vector<std::size_t> medoid;
    std::vector<double> nearest;
    std::vector<double> second;
};

/// Makes the best swap, if any lowers the cost. All medoids are tried in one pass (Schubert and Rousseeuw 2019).
bool swap_best_medoid(const DistanceMatrix& distances, std::vector<std::size_t>& medoids) {
    constexpr double min_gain = 1e-12;  // of the cost, so that rounding cannot make it swap for ever
    const Assignment now(distances, medoids);
    double best_change = -min_gain * std::accumulate(now.nearest.begin(), now.nearest.end(), 0.0);
    std::optional<std::pair<std::size_t, std::size_t>> best;
    for (std::size_t candidate = 0; candidate < distances.size(); ++candidate) {
        double shared = 0;
        std::vector<double> own(medoids.size());
        for (std::size_t i = 0; i < distances.size(); ++i) {
            const double gain = std::min(distances(candidate, i) - now.nearest[i], 0.0);
            shared += gain;
            own[now.medoid[i]] += std::min(distances(candidate, i), now.second[i]) - now.nearest[i] - gain;
        }
        const std::size_t dropped = argmin(own);
        if (shared + own[dropped] >= best_change) continue;
        best_change = shared + own[dropped];
        best = {dropped, candidate};
    }
    if (best) medoids[best->first] = best->second;
    return best.has_value();
}

/// Lance and Williams's distance from a third cluster to the union of a and b.
double merged_distance(Linkage linkage, double to_a, double to_b, double between, double a, double b, double third) {
    switch (linkage) {
        case Linkage::single: return std::min(to_a, to_b);
        case Linkage::complete: return std::max(to_a, to_b);
        case Linkage::upgma: return (a * to_a + b * to_b) / (a + b);
        case Linkage::upgmc: return (a * to_a + b * to_b - a * b * between / (a + b)) / (a + b);
        case Linkage::ward: break;
    }
    return ((a + third) * to_a + (b + third) * to_b - third * between) / (a + b + third);
}

}  // namespace

DistanceMatrix::DistanceMatrix(std::span<const double> points, std::size_t dimensions)
    : size_(points.size() / dimensions), values_(size_ * size_) {
    for (std::size_t a = 0; a < size_; ++a) {
        for (std::size_t b = 0; b < a; ++b) {
            double sum = 0;
            for (std::size_t d = 0; d < dimensions; ++d)
                sum += std::pow(points[a * dimensions + d] - points[b * dimensions + d], 2);
            values_[a * size_ + b] = values_[b * size_ + a] = std::sqrt(sum);
        }
    }
}

Labels pam(const DistanceMatrix& distances, std::size_t clusters) {
    std::vector<std::size_t> medoids;
    while (medoids.size() < clusters) {
        const Assignment now(distances, medoids);
        std::vector<double> costs(distances.size());
        for (std::size_t candidate = 0; candidate < costs.size(); ++candidate) {
            for (std::size_t i = 0; i < costs.size(); ++i)
                costs[candidate] += std::min(now.nearest[i], distances(candidate, i));
        }
        medoids.push_back(argmin(costs));
    }
    while (swap_best_medoid(distances, medoids)) {
    }
    return labels_by_size(Assignment(distances, medoids).medoid);
}

Dendrogram::Dendrogram(const DistanceMatrix& distances, Linkage linkage) {
    const std::size_t size = distances.size();
    std::vector rows(size, std::vector<double>(size, infinity));
    std::vector<std::size_t> neighbour(size);
    std::vector<double> to_neighbour(size);
    std::vector<double> members(size, 1);
    const auto find_neighbour = [&](std::size_t i) {
        neighbour[i] = argmin(rows[i]);
        to_neighbour[i] = rows[i][neighbour[i]];
    };
    for (std::size_t a = 0; a < size; ++a) {
        for (std::size_t b = 0; b < size; ++b) {
            if (a != b) rows[a][b] = linkage >= Linkage::upgmc ? distances(a, b) * distances(a, b) : distances(a, b);
        }
        find_neighbour(a);
    }
    while (merges_.size() + 1 < size) {
        const std::size_t a = argmin(to_neighbour);
        const std::size_t b = neighbour[a];
        merges_.emplace_back(a, b);
        for (std::size_t third = 0; third < size; ++third) {
            if (members[third] == 0 || third == a || third == b) continue;
            const double merged = merged_distance(linkage, rows[a][third], rows[b][third], to_neighbour[a], members[a],
                                                  members[b], members[third]);
            rows[a][third] = rows[third][a] = merged;
            rows[third][b] = infinity;
            if (merged <= to_neighbour[third]) {
                to_neighbour[third] = merged;
                neighbour[third] = a;
            } else if (neighbour[third] == a || neighbour[third] == b) {
                find_neighbour(third);
            }
        }
        members[a] += std::exchange(members[b], 0);
        rows[a][b] = to_neighbour[b] = infinity;
        find_neighbour(a);
    }
}

Labels Dendrogram::cut(std::size_t clusters) const {
    std::vector<std::size_t> groups(merges_.size() + 1);
    std::iota(groups.begin(), groups.end(), 0);
    for (std::size_t merge = groups.size() - clusters; merge-- > 0;)
        groups[merges_[merge].second] = groups[merges_[merge].first];
    return labels_by_size(groups);
}

std::vector<double> silhouettes(const DistanceMatrix& distances, const Labels& labels) {
    std::vector<double> sizes(std::ranges::max(labels) + 1);
    for (const std::size_t label : labels) ++sizes[label];
    std::vector<double> widths(labels.size());
    for (std::size_t i = 0; i < labels.size() && sizes.size() > 1; ++i) {
        if (sizes[labels[i]] == 1) continue;
        std::vector<double> means(sizes.size());
        for (std::size_t j = 0; j < labels.size(); ++j) means[labels[j]] += distances(i, j) / sizes[labels[j]];
        const double within = std::exchange(means[labels[i]], infinity) * sizes[labels[i]] / (sizes[labels[i]] - 1);
        const double between = std::ranges::min(means);
        widths[i] = within == between ? 0 : (between - within) / std::max(within, between);
    }
    return widths;
}

std::vector<std::size_t> medoids_of(const DistanceMatrix& distances, const Labels& labels) {
    std::vector<std::size_t> medoids(std::ranges::max(labels) + 1);
    std::vector<double> least(medoids.size(), infinity);
    for (std::size_t i = 0; i < labels.size(); ++i) {
        double sum = 0;
        for (std::size_t j = 0; j < labels.size(); ++j) sum += labels[j] == labels[i] ? distances(i, j) : 0;
        if (sum < least[labels[i]]) medoids[labels[i]] = i;
        least[labels[i]] = std::min(least[labels[i]], sum);
    }
    return medoids;
}

std::vector<Clustering> cluster_by_each_method(const DistanceMatrix& distances, std::size_t max_clusters, int threads) {
    constexpr int max_threads = 3;  // each linkage holds its own copy of the matrix
    std::size_t distinct = 0;
    for (std::size_t i = 0; i < distances.size(); ++i) {
        std::size_t first_copy = 0;
        while (distances(i, first_copy) > 0) ++first_copy;
        distinct += first_copy == i ? 1 : 0;
    }
    max_clusters = std::min({max_clusters, distinct, distances.size() - 1});
    std::vector<Clustering> clusterings = {{"single"}, {"complete"}, {"UPGMA"}, {"UPGMC"}, {"Ward"}, {"PAM"}};
    parallel_for(clusterings.size(), std::min(thread_count(threads), max_threads), [&](std::size_t task) {
        const std::size_t method = clusterings.size() - 1 - task;  // PAM is the slowest, so it starts first
        Clustering& clustering = clusterings[method];
        clustering.labels.assign(distances.size(), 0);
        clustering.widths.assign(distances.size(), 0);
        std::optional<Dendrogram> tree;
        if (task > 0) tree.emplace(distances, static_cast<Linkage>(method));
        for (std::size_t clusters = 2; clusters <= max_clusters; ++clusters) {
            Labels labels = tree ? tree->cut(clusters) : pam(distances, clusters);
            std::vector<double> widths = silhouettes(distances, labels);
            const double mean = moments(widths).mean;
            if (clusters == 2 || mean > std::ranges::max(clustering.mean_silhouettes)) {
                clustering.labels = std::move(labels);
                clustering.widths = std::move(widths);
            }
            clustering.mean_silhouettes.push_back(mean);
        }
    });
    return clusterings;
}

}  // namespace isard::analysis

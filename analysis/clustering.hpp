#pragma once

#include <span>
#include <string_view>
#include <vector>

namespace isard::analysis {

/// Euclidean distances between points.
class Distances {
public:
    /// The points' coordinates come one point after another.
    Distances(std::span<const double> points, std::size_t dimensions);

    [[nodiscard]] std::size_t size() const { return size_; }
    double operator()(std::size_t a, std::size_t b) const { return values_[a * size_ + b]; }

private:
    std::size_t size_;
    std::vector<double> values_;
};

/// Each point's cluster. They are numbered from 0, the largest first.
using Labels = std::vector<std::size_t>;

/// Partitioning around medoids (Kaufman and Rousseeuw 1990). There must be that many different points.
Labels pam(const Distances& distances, std::size_t clusters);

enum class Linkage { single, complete, upgma, upgmc, ward };

/// A hierarchical clustering. UPGMC and Ward's method work on squared distances, as their geometry needs.
class Tree {
public:
    Tree(const Distances& distances, Linkage linkage);
    [[nodiscard]] Labels cut(std::size_t clusters) const;

private:
    std::vector<std::pair<std::size_t, std::size_t>> merges_;  ///< the second joins the first
};

/// Each point's silhouette width (Rousseeuw 1987); 0 for one that is alone in its cluster.
std::vector<double> silhouettes(const Distances& distances, const Labels& labels);

/// The member of each cluster that lies nearest to the others.
std::vector<std::size_t> medoids_of(const Distances& distances, const Labels& labels);

}  // namespace isard::analysis

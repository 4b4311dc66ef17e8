// Clusters points by partitioning around medoids (PAM; Kaufman and Rousseeuw 1990) and by five agglomerative linkages,
// whose distances follow the recurrence of Lance and Williams (1967). Each method takes the number of clusters with the
// highest mean silhouette width (Rousseeuw 1987).
#pragma once

#include <span>
#include <string>
#include <vector>

namespace isard::analysis {

/// Euclidean distances between points.
class DistanceMatrix {
public:
    /// The points' coordinates come one point after another.
    DistanceMatrix(std::span<const double> points, std::size_t dimensions);

    [[nodiscard]] std::size_t size() const { return size_; }
    double operator()(std::size_t a, std::size_t b) const { return values_[a * size_ + b]; }

private:
    std::size_t size_;
    std::vector<double> values_;
};

/// Each point's cluster. They are numbered from 0, the largest first.
using Labels = std::vector<std::size_t>;

/// A greedy choice of medoids (BUILD), and then the best swap for as long as any helps (SWAP).
/// There must be that many different points.
Labels pam(const DistanceMatrix& distances, std::size_t clusters);

enum class Linkage { single, complete, upgma, upgmc, ward };

/// A hierarchical clustering. UPGMC and Ward's method work on squared distances, as their geometry needs.
class Dendrogram {
public:
    Dendrogram(const DistanceMatrix& distances, Linkage linkage);
    [[nodiscard]] Labels cut(std::size_t clusters) const;

private:
    std::vector<std::pair<std::size_t, std::size_t>> merges_;  ///< the second joins the first
};

/// Each point's silhouette width; 0 for one that is alone in its cluster.
std::vector<double> silhouettes(const DistanceMatrix& distances, const Labels& labels);

/// The member of each cluster that lies nearest to the others.
std::vector<std::size_t> medoids_of(const DistanceMatrix& distances, const Labels& labels);

/// One method's clusters, at the number with the highest mean silhouette.
struct Clustering {
    std::string method;
    std::vector<double> mean_silhouettes;  ///< for 2, 3, ... clusters
    Labels labels;
    std::vector<double> widths;  ///< each point's silhouette
};

/// By the five linkages and then by PAM. If all points are the same, each has one cluster.
std::vector<Clustering> cluster_by_each_method(const DistanceMatrix& distances, std::size_t max_clusters, int threads);

}  // namespace isard::analysis

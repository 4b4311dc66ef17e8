#include "abc/samplers/modes.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <numeric>

namespace isard::abc {
namespace {

constexpr std::size_t most_modes = 8;
constexpr std::size_t fewest_in_a_mode = 4;
/// A gap must be so many times as wide as the nearest ten points on either side. Among evenly scattered points, under
/// one in a million is.
constexpr double least_gap = 4;
constexpr std::size_t neighbours = 10;

/// The members beyond the clearest gap, which are taken out of the group; or none.
std::vector<std::size_t> split_off(std::vector<std::size_t>& group, const Eigen::Map<const Eigen::MatrixXd>& points) {
    if (group.size() < neighbours + fewest_in_a_mode) return {};
    Eigen::MatrixXd centred = points(Eigen::all, group);
    centred.colwise() -= centred.rowwise().mean().eval();
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> eigen(centred * centred.transpose());
    Eigen::MatrixXd positions(centred.cols(), 2 * centred.rows());
    positions << centred.transpose(), centred.transpose() * eigen.eigenvectors();
    double clearest = least_gap;
    Eigen::Index direction = -1;
    double border = 0;
    for (Eigen::Index i = 0; i < positions.cols(); ++i) {
        std::vector<double> sorted(positions.col(i).begin(), positions.col(i).end());
        std::ranges::sort(sorted);
        for (std::size_t next = fewest_in_a_mode; next + fewest_in_a_mode <= sorted.size(); ++next) {
            const double below = sorted[next - 1] - sorted[next - std::min(next, neighbours)];
            const double above = sorted[std::min(next + neighbours, sorted.size()) - 1] - sorted[next];
            const double gap = (sorted[next] - sorted[next - 1]) / std::max(below, above);
            if (!(gap > clearest)) continue;
            clearest = gap;
            direction = i;
            border = sorted[next];
        }
    }
    if (direction < 0) return {};
    std::vector<std::size_t> near;
    std::vector<std::size_t> beyond;
    for (Eigen::Index i = 0; const std::size_t member : group)
        (positions(i++, direction) < border ? near : beyond).push_back(member);
    group = std::move(near);
    return beyond;
}

}  // namespace

std::vector<std::vector<std::size_t>> separate_modes(std::span<const double> points, std::size_t dimensions) {
    std::vector groups(1, std::vector<std::size_t>(points.size() / dimensions));
    std::iota(groups.front().begin(), groups.front().end(), 0);
    const Eigen::Map<const Eigen::MatrixXd> matrix(points.data(), static_cast<Eigen::Index>(dimensions),
                                                   std::ssize(groups.front()));
    for (std::size_t i = 0; i < groups.size() && groups.size() < most_modes;) {
        std::vector<std::size_t> beyond = split_off(groups[i], matrix);
        if (beyond.empty()) {
            ++i;
        } else {
            groups.push_back(std::move(beyond));
        }
    }
    return groups;
}

}  // namespace isard::abc

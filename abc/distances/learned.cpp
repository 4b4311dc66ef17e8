// Semi-automatic ABC (Fearnhead and Prangle 2012): the statistics are replaced by regression estimates of the
// parameters. The estimates are linear, so they hold only near where they were trained. The first stage therefore takes
// the quarter of the pilot nearest the data, and each later one the nearer half by the last one's estimates.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "abc/distances/scaling.hpp"
#include "abc/regression.hpp"

namespace isard::abc {
namespace {

/// A point is the scaled statistics, and then each stage's estimates of the parameters.
class Learned final : public Distance {
public:
    Learned(Scaling scaling, std::span<const double> data, const DistanceInputs& inputs)
        : scaling_(std::move(scaling)) {
        // With fewer rows than these, a stage would fit more noise than signal.
        constexpr std::size_t rows_for_each_statistic = 20;
        constexpr std::size_t fewest_rows = 200;
        const std::size_t fewest = std::max(rows_for_each_statistic * scaling_.size(), fewest_rows);
        std::vector<std::pair<double, std::size_t>> nearest;
        for (std::size_t row = 0; row < inputs.pilot.count; ++row) {
            if (std::isfinite(inputs.pilot.distances[row])) nearest.emplace_back(0, row);
        }
        if (nearest.empty()) return;
        for (std::size_t kept = std::max(nearest.size() / 4, fewest); kept >= fewest; kept /= 2) {
            const std::vector<double> data_point = point_of(data);
            std::vector<double> point(point_size());
            for (auto& [gap, row] : nearest) {
                to_point(inputs.pilot.statistics_of(row), point);
                gap = gap_at(radii_.size(), point, data_point);
            }
            std::ranges::sort(nearest);
            nearest.resize(std::min(nearest.size(), kept));
            add_stage(nearest, inputs);
        }
    }

    [[nodiscard]] std::size_t point_size() const override { return scaling_.size() + slopes_.size(); }

    void to_point(std::span<const double> statistics, std::span<double> point) const override {
        scaling_.apply(statistics, point);
        for (std::size_t p = 0; p < slopes_.size(); ++p)
            point[scaling_.size() + p] = std::inner_product(slopes_[p].begin(), slopes_[p].end(), point.begin(), 0.0);
    }

    [[nodiscard]] double between(std::span<const double> observed, std::span<const double> simulated) const override {
        double distance = gap_at(radii_.size(), observed, simulated);
        // Far from where they were trained, very different statistics can give the same estimates.
        for (std::size_t stage = 0; stage < radii_.size(); ++stage) {
            const double beyond = gap_at(stage, observed, simulated) - radii_[stage];
            if (!(beyond <= 0)) distance += 1 + std::log1p(beyond);
        }
        return distance;
    }

    /// The estimates mix the observations, so these are their parts in the Euclidean distance.
    [[nodiscard]] std::vector<double> contributions(std::span<const double> observed,
                                                    std::span<const double> simulated) const override {
        return scaling_.squared_differences(observed, simulated);
    }

    [[nodiscard]] std::unique_ptr<Distance> retrained(std::span<const double> data,
                                                      const DistanceInputs& inputs) const override {
        return std::make_unique<Learned>(scaling_, data, inputs);
    }

private:
    /// `nearest` holds the gap and the row of each simulation to train on, the furthest last.
    void add_stage(const std::vector<std::pair<double, std::size_t>>& nearest, const DistanceInputs& inputs) {
        // A perfect estimate must not get an infinite weight.
        constexpr double least_residual_sd = 1e-3;
        std::vector<double> scaled(scaling_.size());
        std::vector<double> scores(inputs.prior->size());
        Regression regression(scaled.size(), scores.size());
        for (const auto& [gap, row] : nearest) {
            for (std::size_t p = 0; p < scores.size(); ++p)
                scores[p] = (*inputs.prior)[p].to_score(inputs.pilot.parameters_of(row)[p]);
            scaling_.apply(inputs.pilot.statistics_of(row), scaled);
            regression.add(scaled, scores);
        }
        const Regression::Solution solution = regression.solve();
        // In units of its own error, an estimate that the data say little about counts for little.
        for (std::size_t p = 0; p < scores.size(); ++p) {
            for (double& slope : slopes_.emplace_back(solution.slopes[p]))
                slope /= std::max(solution.residual_sd[p], least_residual_sd);
        }
        radii_.push_back(nearest.back().first);
    }

    /// Stage 0 compares the scaled statistics, and each later one a set of estimates.
    [[nodiscard]] double gap_at(std::size_t stage, std::span<const double> a, std::span<const double> b) const {
        const std::size_t size = stage == 0 ? scaling_.size() : slopes_.size() / radii_.size();
        const std::size_t first = stage == 0 ? 0 : scaling_.size() + (stage - 1) * size;
        return euclidean_norm_between(a.subspan(first, size), b.subspan(first, size));
    }

    Scaling scaling_;
    std::vector<std::vector<double>> slopes_;  ///< on the scaled statistics, by stage and then by parameter
    std::vector<double> radii_;  ///< for each stage but the last, the gap within which the next was trained
};

}  // namespace

DistanceType learned_distance() {
    return {.name = "learned",
            .make = [](const DistanceInputs& inputs, Diagnostics& diagnostics) -> std::unique_ptr<Distance> {
                if (inputs.prior == nullptr) throw std::logic_error("a learned distance needs the prior");
                return std::make_unique<Learned>(Scaling(inputs, diagnostics), values_of(inputs.observations), inputs);
            },
            .needs_pilot = true,
            .is_trained = true};
}

}  // namespace isard::abc

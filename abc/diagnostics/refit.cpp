#include "abc/diagnostics/refit.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "abc/distances/distance.hpp"

namespace isard::abc {
namespace {

template <class DistanceOf>
Ranking rank_rows(const Block& simulations, std::optional<std::size_t> left_out, double widest,
                  const DistanceOf& distance_of) {
    std::vector<double> distances(simulations.count, std::numeric_limits<double>::infinity());
    for (std::size_t row = 0; row < distances.size(); ++row) {
        if (row != left_out && std::isfinite(simulations.distances[row]))
            distances[row] = capped_distance(distance_of(row));
    }
    return {std::move(distances), widest};
}

class DistanceRefit final : public Refit {
public:
    DistanceRefit(const Fit& fit, const MemoryTable& table, Adjustment adjustment)
        : fit_(fit),
          table_(table),
          adjustment_(std::move(adjustment)),
          type_(distance_named(fit.settings.distance)),
          pilot_(table.all.slice(0, std::min(table.size(), pilot_size))) {
        Diagnostics reported_with_the_fit;
        distance_ = type_.make(DistanceInputs::of(fit, pilot_), reported_with_the_fit);
        if (!type_.is_trained) points_ = distance_->points_of(table.all);
    }

    [[nodiscard]] std::vector<double> data_from(std::size_t row) const override {
        const std::span<const double> stored = table_.all.statistics_of(row);
        return {stored.begin(), stored.end()};
    }

    [[nodiscard]] Ranking rank(std::span<const double> data, std::optional<std::size_t> left_out,
                               double widest) const override {
        if (type_.is_trained) return rank_after_training(data, left_out, widest);
        const std::vector<double> data_point = distance_->point_of(data);
        const std::size_t size = data_point.size();
        return rank_rows(table_.all, left_out, widest, [&](std::size_t row) {
            return distance_->between(data_point, std::span(points_).subspan(row * size, size));
        });
    }

    [[nodiscard]] Particles particles(const Ranking& ranking, double threshold,
                                      std::span<const double> data) const override {
        Particles found = ranking.particles(table_, fit_.parameters.size(), ranking.cut(threshold).accepted);
        if (adjustment_) {
            Diagnostics unused;
            adjustment_(found, fit_, table_, data, unused);
        } else {
            found.weights.clear();
        }
        return found;
    }

    [[nodiscard]] double misfit(const Ranking& ranking, double threshold) const override {
        return moments(std::span(ranking.distances()).first(ranking.cut(threshold).accepted)).mean;
    }

private:
    [[nodiscard]] Ranking rank_after_training(std::span<const double> data, std::optional<std::size_t> left_out,
                                              double widest) const {
        // Training must not see the trial's own parameters.
        std::optional<Block> others;
        if (left_out && *left_out < pilot_.count)
            others.emplace(pilot_).distances[*left_out] = std::numeric_limits<double>::infinity();
        const std::unique_ptr<Distance> distance =
            distance_->retrained(data, DistanceInputs::of(fit_, others ? *others : pilot_));
        const std::vector<double> data_point = distance->point_of(data);
        std::vector<double> point(data_point.size());
        return rank_rows(table_.all, left_out, widest, [&](std::size_t row) {
            distance->to_point(table_.all.statistics_of(row), point);
            return distance->between(data_point, point);
        });
    }

    const Fit& fit_;
    const MemoryTable& table_;
    Adjustment adjustment_;
    const DistanceType& type_;
    Block pilot_;
    std::unique_ptr<Distance> distance_;
    std::vector<double> points_;  ///< of every simulation, unless they change with the data
};

class LikelihoodRefit final : public Refit {
public:
    LikelihoodRefit(const Fit& fit, const MemoryTable& table, const Simulator& simulator, std::uint64_t seed)
        : fit_(fit), table_(table), simulator_(simulator), seed_(seed) {}

    [[nodiscard]] std::vector<double> data_from(std::size_t row) const override {
        const std::span<const double> stored = table_.all.statistics_of(row);
        std::vector<double> data(stored.begin(), stored.end());
        simulator_.draw_survey(seed_, row, table_.all.parameters_of(row), data);
        return data;
    }

    [[nodiscard]] Ranking rank(std::span<const double> data, std::optional<std::size_t> left_out,
                               double widest) const override {
        return rank_rows(table_.all, left_out, widest, [&](std::size_t row) {
            return -simulator_.log_likelihood(table_.all.parameters_of(row), table_.all.statistics_of(row), data);
        });
    }

    [[nodiscard]] Particles particles(const Ranking& ranking, double threshold,
                                      std::span<const double> /*data*/) const override {
        Particles found = ranking.particles(table_, fit_.parameters.size(), ranking.cut(threshold).accepted);
        for (std::size_t i = 0; i < found.size(); ++i) found.weights[i] = -found.distances[i];
        found.weights = weights_from_logs(found.weights);
        return found;
    }

    /// Of the likeliest simulation alone, since the weights fall so fast.
    [[nodiscard]] double misfit(const Ranking& ranking, double /*threshold*/) const override {
        return ranking.distances().at(0);
    }

private:
    const Fit& fit_;
    const MemoryTable& table_;
    const Simulator& simulator_;
    std::uint64_t seed_;
};

}  // namespace

std::unique_ptr<Refit> refit_by_distance(const Fit& fit, const MemoryTable& from_prior, Adjustment adjustment) {
    return std::make_unique<DistanceRefit>(fit, from_prior, std::move(adjustment));
}

std::unique_ptr<Refit> refit_by_likelihood(const Fit& fit, const MemoryTable& from_prior, const Simulator& simulator,
                                           std::uint64_t seed) {
    return std::make_unique<LikelihoodRefit>(fit, from_prior, simulator, seed);
}

}  // namespace isard::abc

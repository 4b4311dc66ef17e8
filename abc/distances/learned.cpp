// Semi-automatic ABC (Fearnhead and Prangle 2012): surveys are compared by the parameters that a regression estimates
// from them. The first estimates come from a neural network, trained on the whole pilot (Jiang et al. 2017). Each later
// stage is a linear regression on the simulations nearest to the data, and holds only among those.
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <stdexcept>

#include "abc/distances/distance.hpp"
#include "abc/distances/network.hpp"
#include "abc/regression.hpp"
#include "abc/summary_statistics.hpp"

namespace isard::abc {
namespace {

using RowMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::Map<const Eigen::VectorXd> as_vector(std::span<const double> values) {
    return {values.data(), std::ssize(values)};
}

/// Turns errors like these rows into independent ones of variance 1. In those units, an estimate that the data say
/// little about counts for little, and a combination of parameters that they fix closely counts for much.
RowMatrix whitening_of(const RowMatrix& errors) {
    // A perfect estimate must not get an infinite weight.
    constexpr double least_variance = 1e-6;
    const RowMatrix centred = errors.rowwise() - errors.colwise().mean();
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> eigen(centred.transpose() * centred /
                                                               static_cast<double>(errors.rows()));
    return eigen.eigenvalues().cwiseMax(least_variance).cwiseSqrt().cwiseInverse().asDiagonal() *
           eigen.eigenvectors().transpose();
}

std::vector<double> first_surveys(const Block& pilot) {
    std::vector<double> surveys;
    for (std::size_t row = 0; row < std::min(pilot.count, SummaryStatistics::surveys_wanted); ++row) {
        if (std::isfinite(pilot.distances[row]))
            std::ranges::copy(pilot.statistics_of(row), std::back_inserter(surveys));
    }
    return surveys;
}

/// The part that does not depend on the data. A point is the summary statistics, and then the network's estimates of
/// the parameters' normal scores.
struct Encoder {
    explicit Encoder(const DistanceInputs& inputs)
        : prior(*inputs.prior),
          summaries(SummaryStatistics::extended(inputs.observations, first_surveys(inputs.pilot))) {
        const std::size_t size = summaries.size();
        std::vector<double> predictors;
        std::vector<double> scores;
        for (std::size_t row = 0; row < inputs.pilot.count; ++row) {
            if (!std::isfinite(inputs.pilot.distances[row])) continue;
            predictors.resize(predictors.size() + size);
            summaries.apply(inputs.pilot.statistics_of(row), std::span(predictors).last(size));
            std::ranges::copy(scores_of(inputs.pilot.parameters_of(row)), std::back_inserter(scores));
        }
        const std::size_t rows = predictors.size() / size;
        const auto parameters = static_cast<Eigen::Index>(prior.size());
        whitening = RowMatrix::Identity(parameters, parameters);
        if (rows == 0) return;
        network.emplace(predictors, scores, rows, inputs.seed);
        std::vector<double> estimates(scores.size());
        for (std::size_t row = 0; row < rows; ++row) {
            network->predict(std::span(predictors).subspan(row * size, size),
                             std::span(estimates).subspan(row * prior.size(), prior.size()));
        }
        whitening = whitening_of(
            (as_vector(estimates) - as_vector(scores)).reshaped<Eigen::RowMajor>(Eigen::AutoSize, parameters));
    }

    [[nodiscard]] std::vector<double> scores_of(std::span<const double> parameters) const {
        std::vector<double> scores(parameters.size());
        for (std::size_t p = 0; p < scores.size(); ++p) scores[p] = prior[p].to_score(parameters[p]);
        return scores;
    }

    priors::JointPrior prior;
    SummaryStatistics summaries;
    std::optional<Network> network;  ///< empty if every run of the pilot failed
    RowMatrix whitening;             ///< of its errors
};

class Learned final : public Distance {
public:
    explicit Learned(const DistanceInputs& inputs)
        : encoder_(std::make_shared<const Encoder>(inputs)), whitening_(encoder_->whitening) {
        stages_.push_back({whitening_});
    }

    [[nodiscard]] std::size_t point_size() const override {
        return encoder_->summaries.size() + encoder_->prior.size();
    }

    void to_point(std::span<const double> statistics, std::span<double> point) const override {
        const std::size_t size = encoder_->summaries.size();
        encoder_->summaries.apply(statistics, point);
        if (encoder_->network) encoder_->network->predict(point.first(size), point.subspan(size));
    }

    // Far from where a stage was trained, very different surveys can give the same estimates. So a simulation that
    // fails to get near at some stage is ranked by that stage, behind all that get further.
    [[nodiscard]] double between(std::span<const double> observed, std::span<const double> simulated) const override {
        for (std::size_t i = 0;; ++i) {
            const double gap = stages_[i].gap(observed, simulated);
            const std::size_t later = stages_.size() - 1 - i;
            if (!(gap <= stages_[i].radius))
                return stages_.back().radius * (static_cast<double>(later) + 2 - stages_[i].radius / gap);
            if (later == 0) return gap;
        }
    }

    [[nodiscard]] std::shared_ptr<const Distance> refined(std::span<const double> observed,
                                                          std::span<const TrainingRow> nearest) const override {
        // The regression shrinks each response by itself, so they are those combinations whose errors were independent.
        const auto parameters = whitening_.rows();
        RowMatrix responses(std::ssize(nearest), parameters);
        Regression regression(point_size(), encoder_->prior.size());
        for (Eigen::Index i = 0; const TrainingRow& row : nearest) {
            responses.row(i) = whitening_ * as_vector(encoder_->scores_of(row.parameters));
            regression.add(row.point, {&responses(i++, 0), encoder_->prior.size()});
        }
        RowMatrix slopes(parameters, std::ssize(observed));
        const Regression::Solution solution = regression.solve();
        for (Eigen::Index p = 0; const std::vector<double>& row : solution.slopes) slopes.row(p++) = as_vector(row);
        for (Eigen::Index i = 0; const TrainingRow& row : nearest)
            responses.row(i++) -= slopes.lazyProduct(as_vector(row.point) - as_vector(observed));
        const RowMatrix whitening = whitening_of(responses);

        auto next = std::make_shared<Learned>(*this);
        next->whitening_ = whitening * whitening_;
        next->stages_.push_back({whitening * slopes});
        for (Stage& stage : std::span(next->stages_).last(2)) {
            stage.radius = 0;
            for (const TrainingRow& row : nearest)
                stage.radius = std::max(stage.radius, stage.gap(observed, row.point));
        }
        next->stages_.back().radius = std::max(next->stages_.back().radius, 1.0);
        return next;
    }

private:
    struct Stage {
        RowMatrix slopes;                                         ///< on the last values of a point
        double radius = std::numeric_limits<double>::infinity();  ///< it holds the simulations that were trained on

        [[nodiscard]] double gap(std::span<const double> a, std::span<const double> b) const {
            const auto size = static_cast<std::size_t>(slopes.cols());
            return slopes.lazyProduct(as_vector(b.last(size)) - as_vector(a.last(size))).norm();
        }
    };

    std::shared_ptr<const Encoder> encoder_;
    RowMatrix whitening_;  ///< of the last stage's errors in the scores
    std::vector<Stage> stages_;
};

}  // namespace

DistanceType learned_distance() {
    return {.name = "learned",
            .make = [](const DistanceInputs& inputs, Diagnostics& /*diagnostics*/) -> std::unique_ptr<Distance> {
                if (inputs.prior == nullptr) throw std::logic_error("a learned distance needs the prior");
                return std::make_unique<Learned>(inputs);
            },
            .needs_pilot = true,
            .is_trained = true};
}

}  // namespace isard::abc

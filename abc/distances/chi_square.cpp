// The symmetric chi-square distance: the sum of weight * (o - s)^2 / (|o| + |s|). Pearson's statistic divides by the
// simulated value alone, which is often 0. A prevalence has two cells, its positives and its negatives.
#include <algorithm>
#include <cmath>

#include "abc/distances/distance.hpp"

namespace isard::abc {
namespace {

double chi_square_term(double observed, double simulated, double tested, double weight) {
    const auto cell = [](double o, double s) { return o == s ? 0.0 : (o - s) * (o - s) / (std::abs(o) + std::abs(s)); };
    return weight * (cell(observed, simulated) + (tested > 0 ? cell(tested - observed, tested - simulated) : 0.0));
}

class ChiSquare final : public Distance {
public:
    explicit ChiSquare(const std::vector<Observation>& observations) {
        for (const Observation& observation : observations) {
            tested_.push_back(observation.tested);
            weights_.push_back(observation.weight);
        }
    }

    [[nodiscard]] std::size_t point_size() const override { return weights_.size(); }

    void to_point(std::span<const double> statistics, std::span<double> point) const override {
        std::ranges::copy(statistics, point.begin());
    }

    [[nodiscard]] double between(std::span<const double> observed, std::span<const double> simulated) const override {
        double sum = 0;
        for (std::size_t i = 0; i < weights_.size(); ++i)
            sum += chi_square_term(observed[i], simulated[i], tested_[i], weights_[i]);
        return sum;
    }

    [[nodiscard]] std::vector<double> contributions(std::span<const double> observed,
                                                    std::span<const double> simulated) const override {
        std::vector<double> terms(weights_.size());
        for (std::size_t i = 0; i < terms.size(); ++i)
            terms[i] = chi_square_term(observed[i], simulated[i], tested_[i], weights_[i]);
        return terms;
    }

private:
    std::vector<double> tested_;
    std::vector<double> weights_;
};

}  // namespace

DistanceType chi_square_distance() {
    return {.name = "chi-square",
            .make = [](const DistanceInputs& inputs, Diagnostics& /*diagnostics*/) -> std::unique_ptr<Distance> {
                return std::make_unique<ChiSquare>(inputs.observations);
            },
            .term =
                [](const Observation& observed, double simulated) {
                    return chi_square_term(observed.value, simulated, observed.tested, observed.weight);
                }};
}

}  // namespace isard::abc

// The Euclidean distance between scaled statistics, as in Beaumont, Zhang and Balding 2002.
#include "abc/distances/scaling.hpp"

namespace isard::abc {
namespace {

class Euclidean final : public Distance {
public:
    Euclidean(const DistanceInputs& inputs, Diagnostics& diagnostics) : scaling_(inputs, diagnostics) {}

    [[nodiscard]] std::size_t point_size() const override { return scaling_.size(); }

    void to_point(std::span<const double> statistics, std::span<double> point) const override {
        scaling_.apply(statistics, point);
    }

    [[nodiscard]] double between(std::span<const double> observed, std::span<const double> simulated) const override {
        return euclidean_norm_between(observed, simulated);
    }

    [[nodiscard]] std::vector<double> contributions(std::span<const double> observed,
                                                    std::span<const double> simulated) const override {
        return scaling_.squared_differences(observed, simulated);
    }

private:
    Scaling scaling_;
};

}  // namespace

DistanceType euclidean_distance() {
    return {.name = "euclidean",
            .make = [](const DistanceInputs& inputs, Diagnostics& diagnostics) -> std::unique_ptr<Distance> {
                return std::make_unique<Euclidean>(inputs, diagnostics);
            },
            .needs_pilot = true};
}

}  // namespace isard::abc

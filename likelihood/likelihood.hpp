#pragma once

#include "inference/sampler.hpp"
#include "likelihood/particle_filter.hpp"

namespace isard::likelihood {

/// A problem's likelihood: estimated by a particle filter, or exact if the model has no randomness.
class Likelihood {
public:
    /// The problem must outlive it. One that has no likelihood is an InputError.
    explicit Likelihood(const inference::Problem& problem)
        : problem_(problem), model_(problem.simulator.state_space_model()) {}

    [[nodiscard]] const inference::StateSpaceModel& model() const { return *model_; }

    struct Point {
        std::span<const double> parameters;
        std::uint64_t first_stream = 0;
        ParticleRule rule;  ///< optional. In at() it counts the times and the log-likelihood through all units
    };
    /// Of all units, each with a filter of its own, on the calling thread. No result depends on the other points.
    [[nodiscard]] std::vector<Evaluation> at(std::span<const Point> points, std::size_t particles,
                                             const FilterVisitor& visit = {}) const;
    [[nodiscard]] std::vector<Evaluation> of_unit(std::size_t unit, std::span<const Point> points,
                                                  std::size_t particles, const FilterVisitor& visit = {}) const;
    /// Puts one unit's trajectory in its place among those of all.
    void place_trajectory(std::size_t unit, const Evaluation& own, Evaluation& all) const;

private:
    [[nodiscard]] std::vector<Evaluation> without_filter(std::size_t unit, std::span<const Point> points) const;

    const inference::Problem& problem_;
    std::unique_ptr<inference::StateSpaceModel> model_;
};

}  // namespace isard::likelihood

#pragma once

#include <Eigen/Core>
#include <span>
#include <vector>

#include "support/random.hpp"

namespace isard::likelihood {

using Vector = Eigen::VectorXd;

/// A mixture of multivariate t distributions. Its density is scaled by the sum of its weights.
struct Mixture {
    struct Component {
        Component(double share, double freedom, Vector location, Eigen::MatrixXd scale_root);

        /// The squared Mahalanobis distance.
        [[nodiscard]] double distance_to(const Vector& point) const;
        [[nodiscard]] double log_density(const Vector& point) const;

        double weight;
        double degrees_of_freedom;  ///< infinite for a normal distribution
        Vector centre;
        Eigen::MatrixXd root;  ///< the lower Cholesky factor of its scale matrix
        double log_constant;
    };

    static Mixture standard_normal(std::size_t dimensions);

    /// Adds the other's components, with their weights times `share`.
    void add(const Mixture& other, double share);
    [[nodiscard]] double total_weight() const;
    [[nodiscard]] double log_density(const Vector& point) const;
    /// The probability of each component, given that the point was drawn.
    [[nodiscard]] std::vector<double> memberships(const Vector& point) const;
    [[nodiscard]] Vector draw(RandomStream& random) const;
    /// A preconditioned Crank-Nicolson step (Cotter, Roberts, Stuart and White 2013), in its form for t distributions
    /// (Grumitt, Karamanis and Seljak 2024). It is reversible with respect to the mixture. At a size of 1 it is a new
    /// draw from the point's component.
    [[nodiscard]] Vector step_from(const Vector& point, double size, RandomStream& random) const;

    std::vector<Component> components;
};

/// One position in the list, with a probability in proportion to its weight.
std::size_t draw_position(std::span<const double> weights, RandomStream& random);

}  // namespace isard::likelihood

// The linearly implicit method RODAS of order 4 (Hairer and Wanner 1996, "Solving Ordinary Differential Equations II").
// This header is also read as C++17: see engine/CMakeLists.txt.
#pragma once

#include <functional>
#include <memory>
#include <vector>

namespace isard::engine::ode {

/// Odeint's Rosenbrock stepper, for one run. Time is the fraction of the step.
class Rosenbrock {
public:
    using Vector = std::vector<double>;
    using System = std::function<void(const Vector& state, double fraction, Vector& slopes)>;

    explicit Rosenbrock(std::size_t quantities);
    ~Rosenbrock();

    /// Steps from `start`, with the two derivatives there, to `end` and `error`.
    void step(const System& system);
    /// The state within the latest step: a cubic in time.
    [[nodiscard]] Vector at(double fraction) const;

    Vector start;
    Vector jacobian;  ///< by rows
    Vector by_time;   ///< the derivative of each slope
    Vector end;
    Vector error;

private:
    struct Method;
    std::unique_ptr<Method> method_;
};

}  // namespace isard::engine::ode

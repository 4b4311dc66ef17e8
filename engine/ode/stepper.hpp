// The Runge-Kutta pair of orders 5 and 4 of Dormand and Prince 1980, "A family of embedded Runge-Kutta formulae".
#pragma once

#include <functional>
#include <memory>

#include "engine/ode/kernels.hpp"

namespace isard::engine::ode {

/// Odeint's Dormand-Prince stepper, over all lanes at once. Each lane has its own step, so time here is the fraction
/// of that step, and slopes are multiplied by its length.
class Stepper {
public:
    using System = std::function<void(const State& state, State& slopes, double fraction)>;

    explicit Stepper(std::size_t quantities);
    ~Stepper();

    /// Steps from `start` and `start_slopes`. The system's last call is at the end.
    void step(const System& system);
    /// For the latest step.
    DenseOutput dense_output();

    /// For steps by another method. Call this in place of step() or after it, then take_cubic() for each of their
    /// quantities, and then finish().
    void prepare_to_replace(bool has_stepped);
    /// The cubic from `start` to `last` that has risen by these amounts at one and two thirds of the step.
    void take_cubic(std::size_t quantity, std::size_t lane, double last, double first_rise, double second_rise);
    /// Calls the system at the end, as step() does last.
    void finish(const System& system);

    State start;
    State start_slopes;
    State end;
    State error;

private:
    struct Method;
    std::unique_ptr<Method> method_;
    State middle_;
    State end_slopes_;
    State unused_slopes_;
    bool has_middle_ = false;
};

}  // namespace isard::engine::ode

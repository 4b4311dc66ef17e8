#include <array>
#include <boost/numeric/odeint/integrate/integrate_times.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>

#include "bench/plain.hpp"

namespace isard::bench {

std::vector<double> plain_odeint(const std::vector<double>& parameters, double relative_tolerance) {
    namespace odeint = boost::numeric::odeint;
    using State = std::array<double, 3>;
    std::vector<double> values;
    values.reserve(parameters.size() / 2 * ode_times.size());
    for (std::size_t i = 0; i < parameters.size(); i += 2) {
        const auto system = [beta = parameters[i], gamma = parameters[i + 1]](const State& x, State& slope,
                                                                              double /*time*/) {
            const double infection = beta * x[0] * x[1] / (x[0] + x[1] + x[2]);
            slope = {-infection, infection - gamma * x[1], gamma * x[1]};
        };
        State state = {999999, 1, 0};
        odeint::integrate_times(
            odeint::make_dense_output(relative_tolerance / 1000, relative_tolerance,
                                      odeint::runge_kutta_dopri5<State>()),
            system, state, ode_times.begin(), ode_times.end(), 1.0,
            [&](const State& x, double /*time*/) { values.push_back(x[1] / (x[0] + x[1] + x[2])); });
    }
    return values;
}

}  // namespace isard::bench

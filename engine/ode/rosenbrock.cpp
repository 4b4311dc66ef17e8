#include "engine/ode/rosenbrock.hpp"

// Its checks throw on a matrix that is nearly singular. Such a step is simply rejected.
#define BOOST_UBLAS_NDEBUG
#include <algorithm>
#include <boost/numeric/odeint/stepper/rosenbrock4.hpp>
#include <utility>

namespace isard::engine::ode {
namespace {

/// Odeint has this one with the wrong sign, which costs the method its order where a rate follows time.
struct Coefficients : boost::numeric::odeint::default_rosenbrock_coefficients<double> {
    double d4 = -0.0362;
};

}  // namespace

struct Rosenbrock::Method {
    using Stepper = boost::numeric::odeint::rosenbrock4<double, Coefficients>;
    using State = Stepper::state_type;

    explicit Method(std::size_t size) : start(size), end(size), error(size), within(size), state(size), slopes(size) {}

    Stepper stepper;
    State start, end, error, within;
    Vector state, slopes;
};

Rosenbrock::Rosenbrock(std::size_t quantities)
    : start(quantities),
      jacobian(quantities * quantities),
      by_time(quantities),
      end(quantities),
      error(quantities),
      method_(std::make_unique<Method>(quantities)) {}

Rosenbrock::~Rosenbrock() = default;

void Rosenbrock::step(const System& system) {
    Method& method = *method_;
    const auto slopes = [&](const Method::State& state, Method::State& result, double fraction) {
        std::copy(state.begin(), state.end(), method.state.begin());
        system(method.state, fraction, method.slopes);
        std::copy(method.slopes.begin(), method.slopes.end(), result.begin());
    };
    const auto derivatives = [&](const Method::State& /*state*/, Method::Stepper::matrix_type& matrix,
                                 double /*fraction*/, Method::State& result) {
        std::copy(jacobian.begin(), jacobian.end(), matrix.data().begin());
        std::copy(by_time.begin(), by_time.end(), result.begin());
    };
    std::copy(start.begin(), start.end(), method.start.begin());
    method.stepper.do_step(std::make_pair(slopes, derivatives), method.start, 0, method.end, 1, method.error);
    method.stepper.prepare_dense_output();
    std::copy(method.end.begin(), method.end.end(), end.begin());
    std::copy(method.error.begin(), method.error.end(), error.begin());
}

Rosenbrock::Vector Rosenbrock::at(double fraction) const {
    Method& method = *method_;
    method.stepper.calc_state(fraction, method.within, method.start, 0, method.end, 1);
    return {method.within.begin(), method.within.end()};
}

}  // namespace isard::engine::ode

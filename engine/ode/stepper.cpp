#include "engine/ode/stepper.hpp"

#include <array>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <tuple>
#include <utility>

namespace isard::engine::ode {

template <std::size_t count>
struct Weights {
    template <class... Values>
    explicit Weights(Values... given) : values{given...} {}
    std::array<double, count> values;
};

/// Odeint asks for weighted sums of states through these two, and they pass each on to the vector kernel.
struct LaneOperations {
    // clang-format off
    template <class...> using scale_sum2 = Weights<2>;
    template <class...> using scale_sum3 = Weights<3>;
    template <class...> using scale_sum4 = Weights<4>;
    template <class...> using scale_sum5 = Weights<5>;
    template <class...> using scale_sum6 = Weights<6>;
    template <class...> using scale_sum7 = Weights<7>;
    // clang-format on
};

struct LaneAlgebra {
    /// The arguments are the terms, and then their weights.
    template <class... Arguments>
    static void sum(State& result, const Arguments&... arguments) {
        constexpr std::size_t count = sizeof...(Arguments) - 1;
        const auto all = std::tie(arguments...);
        [&]<std::size_t... term>(std::index_sequence<term...>) {
            const std::array<const State*, count> terms{&std::get<term>(all)...};
            weighted_sum(terms, std::get<count>(all).values.data(), result);
        }
        (std::make_index_sequence<count>());
    }

    // clang-format off
    static void for_each3(State& result, const auto&... rest) { sum(result, rest...); }
    static void for_each4(State& result, const auto&... rest) { sum(result, rest...); }
    static void for_each5(State& result, const auto&... rest) { sum(result, rest...); }
    static void for_each6(State& result, const auto&... rest) { sum(result, rest...); }
    static void for_each7(State& result, const auto&... rest) { sum(result, rest...); }
    static void for_each8(State& result, const auto&... rest) { sum(result, rest...); }
    // clang-format on
};

struct Stepper::Method {
    boost::numeric::odeint::runge_kutta_dopri5<State, double, State, double, LaneAlgebra, LaneOperations> dopri5;
};

Stepper::Stepper(std::size_t quantities)
    : start(quantities),
      start_slopes(quantities),
      end(quantities),
      error(quantities),
      method_(std::make_unique<Method>()),
      middle_(quantities),
      end_slopes_(quantities) {}

Stepper::~Stepper() = default;

void Stepper::step(const System& system) {
    method_->dopri5.do_step_impl(boost::cref(system), start, start_slopes, 0.0, end, end_slopes_, 1.0, error);
    has_middle_ = false;
}

void Stepper::prepare_to_replace(bool has_stepped) {
    if (has_stepped) dense_output();
    has_middle_ = true;
}

void Stepper::take_cubic(std::size_t quantity, std::size_t lane, double last, double first_rise, double second_rise) {
    const double first = start[quantity][lane];
    const double rise = last - first;
    start_slopes[quantity][lane] = 9 * first_rise - 4.5 * second_rise + rise;
    middle_[quantity][lane] = first + (9 * (first_rise + second_rise) - rise) / 16;
    end[quantity][lane] = last;
    end_slopes_[quantity][lane] = 4.5 * first_rise - 9 * second_rise + 5.5 * rise;
}

void Stepper::finish(const System& system) {
    unused_slopes_.resize(end.size());
    system(end, unused_slopes_, 1);
}

DenseOutput Stepper::dense_output() {
    if (!std::exchange(has_middle_, true)) {
        method_->dopri5.calc_state(0.5, middle_, start, start_slopes, 0.0, end, end_slopes_, 1.0);
    }
    return {start, start_slopes, middle_, end, end_slopes_};
}

}  // namespace isard::engine::ode

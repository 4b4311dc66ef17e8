#include "engine/continuous/tolerances.hpp"
#include "engine/lanes/common_plan.hpp"
#include "engine/ode/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/ode/kernels_simd.cpp"
#include <hwy/foreach_target.h>

#include "engine/lanes/math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace isard::engine::HWY_NAMESPACE {
namespace {

using ode::State;
using ode::Steps;

constexpr std::size_t held = std::min<std::size_t>(8, lanes / width);  // vectors, in registers

/// The most that the solver leaves in an amount which it no longer follows.
constexpr double noise = 100 * continuous::least_tolerance;

void sum_terms(std::span<const State* const> terms, const double* weights, State& sum) {
    for (std::size_t row = 0; row < sum.size(); ++row) {
        for (std::size_t first = 0; first < lanes; first += held * width) {
            Real sums[held];
            for (Real& partial : sums) partial = all(0);
            // The first term is the largest, so it comes last.
            for (std::size_t term = terms.size(); term-- > 0;) {
                const Row& values = (*terms[term])[row];
                const Real weight = all(weights[term]);
                for (std::size_t i = 0; i < held; ++i) sums[i] = sums[i] + weight * load(values, first + i * width);
            }
            for (std::size_t i = 0; i < held; ++i) store(sums[i], sum[row], first + i * width);
        }
    }
}

void scale_rows(const Row* rows, const RowId* ids, const Row& factor, State& result) {
    for (std::size_t i = 0; i < result.size(); ++i) {
        const Row& from = rows[ids != nullptr ? ids[i] : i];
        Row& to = result[i];
#pragma GCC unroll 8
        for (std::size_t lane = 0; lane < lanes; lane += width) store(load(from, lane) * load(factor, lane), to, lane);
    }
}

void take_rows(LaneSet where, const Row* rows, const RowId* ids, State& result, const double* floors) {
    using continuous::smallest_amount;

    const Real lowest = all(floors != nullptr ? -noise : -smallest_amount);
    for (std::size_t i = 0; i < result.size(); ++i) {
        const Real floor = all(floors != nullptr ? floors[i] : 0);
        const Real highest = all(floors != nullptr && floors[i] == 0 ? noise : smallest_amount);
        for (std::size_t lane = 0; lane < lanes; lane += width) {
            const Real value = load(rows[ids[i]], lane);
            const Real kept = hn::IfThenElse(hn::And(value > lowest, value < highest),
                                             hn::IfThenZeroElse(value == all(0), floor), value);
            store(hn::IfThenElse(as_mask(where, lane), kept, load(result[i], lane)), result[i], lane);
        }
    }
}

void put_rows(const State& state, const RowId* ids, Row* rows) {
    for (std::size_t i = 0; i < state.size(); ++i) {
        const Row& from = state[i];
        Row& to = rows[ids[i]];
#pragma GCC unroll 8
        for (std::size_t lane = 0; lane < lanes; lane += width) store(load(from, lane), to, lane);
    }
}

LaneSet choose(LaneSet moving, const Row& stops, const Row& longest, Steps& steps) {
    LaneSet reaching = 0;
    for (std::size_t lane = 0; lane < lanes; lane += width) {
        const Real start = load(steps.start, lane);
        const Real stop = load(stops, lane);
        const Real end = start + hn::Min(load(steps.proposed, lane), load(longest, lane));
        const Mask reaches = end * all(1 + 16 * time_tolerance) >= stop;
        const Real chosen = hn::IfThenElse(as_mask(moving, lane), hn::IfThenElse(reaches, stop, end), start);
        store(chosen, steps.end, lane);
        store(chosen - start, steps.length, lane);
        store(load(steps.made, lane) + all(1), steps.made, lane);
        reaching |= as_set(reaches, lane);
    }
    return reaching & moving;
}

HWY_INLINE Real time_at(const Steps& steps, Real fraction, std::size_t lane) {
    const Real start = load(steps.start, lane);
    const Real length = load(steps.length, lane);
    const Real margin = hn::Min(load(steps.end, lane) * all(4 * time_tolerance), length * all(0.5));
    return start + hn::Min(hn::Max(length * fraction, margin), length - margin);
}

void times_at_each(const Steps& steps, const Row& fractions, Row& times) {
    for (std::size_t lane = 0; lane < lanes; lane += width)
        store(time_at(steps, load(fractions, lane), lane), times, lane);
}

void times_at_one(const Steps& steps, double fraction, Row& times) {
    for (std::size_t lane = 0; lane < lanes; lane += width) store(time_at(steps, all(fraction), lane), times, lane);
}

LaneSet control_errors(const State& start, const State& end, const State& error, const ode::AllowedError& tolerance,
                       Steps& steps) {
    LaneSet accepted = 0;
    for (std::size_t lane = 0; lane < lanes; lane += width) {
        Real worst = all(1e-6);
        Real finite_check = all(0);  // turns NaN if any value is not finite
        // No step is short enough to keep a relative accuracy across a discontinuity, and below 0 it has no use.
        const Mask is_tiny =
            load(steps.length, lane) <= all(1e-9) * (load(steps.end, lane) + all(tolerance.unit_of_time));
        for (std::size_t i = 0; i < start.size(); ++i) {
            const Mask is_loose = hn::Or(is_tiny, load(start[i], lane) < all(0));
            const Real absolute = hn::Max(load(tolerance.rows[tolerance.absolute[i]], lane),
                                          hn::IfThenElseZero(is_loose, all(continuous::loose_tolerance)));
            const Real size = hn::Max(hn::Abs(load(start[i], lane)), hn::Abs(load(end[i], lane)));
            const Real allowed = absolute + all(tolerance.relative) * size;
            worst = hn::Max(worst, hn::Abs(load(error[i], lane)) / allowed);
            finite_check = finite_check + (load(error[i], lane) + load(end[i], lane)) * all(0);
        }
        worst = hn::IfThenElse(is_nan(finite_check), all(1e6), hn::Min(worst, all(1e6)));
        const Mask is_good = worst <= all(1);
        const Real factor = all(0.9) * exp_in_range(all(-0.2) * log_in_range(worst));
        const Real length = load(steps.length, lane);
        const Real next = length * hn::Min(hn::Max(factor, all(0.2)), all(5));
        // A step that a stop cut short says little about longer ones.
        const Real proposed = load(steps.proposed, lane);
        const Mask was_cut = hn::And(is_good, length < proposed * all(0.99));
        store(hn::IfThenElse(was_cut, hn::Max(next, proposed), next), steps.proposed, lane);
        accepted |= as_set(is_good, lane);
    }
    return accepted;
}

void quartic(const ode::DenseOutput& dense_output, const Row& fractions, std::size_t first, const RowId* ids,
             Row* rows) {
    for (std::size_t lane = 0; lane < lanes; lane += width) {
        const Real s = load(fractions, lane);
        const Real rest = all(1) - s;
        // Hermite's cubic, and a bump that takes it through the middle.
        const Real bump = all(16) * (s * rest) * (s * rest);
        const Real of_rise = s * s * (all(3) - s - s) - bump * all(0.5);
        const Real of_start_slope = s * rest * rest - bump * all(0.125);
        const Real of_end_slope = bump * all(0.125) - s * s * rest;
        for (std::size_t i = first; i < dense_output.start.size(); ++i) {
            const Real start = load(dense_output.start[i], lane);
            const Real change = of_rise * (load(dense_output.end[i], lane) - start) +
                                bump * (load(dense_output.middle[i], lane) - start) +
                                of_start_slope * load(dense_output.start_slopes[i], lane) +
                                of_end_slope * load(dense_output.end_slopes[i], lane);
            const Real value = hn::IfThenElse(s == all(1), load(dense_output.end[i], lane), start + change);
            // Noise must not make a condition such as I <= 0 true.
            store(hn::IfThenElse(value > all(-noise), hn::Abs(value), value), rows[ids[i]], lane);
        }
    }
}

LaneSet find_times_before(const Steps& steps, const Row& ends, const Row& times, Row& fractions) {
    LaneSet found = 0;
    for (std::size_t lane = 0; lane < lanes; lane += width) {
        found |= as_set(load(times, lane) * all(1 + time_tolerance) < load(ends, lane), lane);
        store((load(times, lane) - load(steps.start, lane)) / load(steps.length, lane), fractions, lane);
    }
    return found;
}

LaneSet find_stuck(const Steps& steps, double most) {
    LaneSet stuck = 0;
    for (std::size_t lane = 0; lane < lanes; lane += width) {
        const Mask is_short = load(steps.proposed, lane) <= load(steps.start, lane) * all(1e-15) + all(1e-100);
        stuck |= as_set(hn::Or(is_short, load(steps.made, lane) > all(most)), lane);
    }
    return stuck;
}

}  // namespace
}  // namespace isard::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace isard::engine {

HWY_EXPORT(sum_terms);
HWY_EXPORT(scale_rows);
HWY_EXPORT(take_rows);
HWY_EXPORT(put_rows);
HWY_EXPORT(choose);
HWY_EXPORT(times_at_each);
HWY_EXPORT(times_at_one);
HWY_EXPORT(control_errors);
HWY_EXPORT(quartic);
HWY_EXPORT(find_times_before);
HWY_EXPORT(find_stuck);

void ode::weighted_sum(std::span<const State* const> terms, const double* weights, State& sum) {
    HWY_DYNAMIC_DISPATCH(sum_terms)(terms, weights, sum);
}

void ode::gather_scaled(const Row* rows, const RowId* ids, const Row& factor, State& result) {
    HWY_DYNAMIC_DISPATCH(scale_rows)(rows, ids, factor, result);
}

void ode::gather_where(LaneSet where, const Row* rows, const RowId* ids, State& result, const double* floors) {
    HWY_DYNAMIC_DISPATCH(take_rows)(where, rows, ids, result, floors);
}

void ode::scatter(const State& state, const RowId* ids, Row* rows) { HWY_DYNAMIC_DISPATCH(put_rows)(state, ids, rows); }

LaneSet ode::choose_steps(LaneSet moving, const Row& stops, const Row& longest, Steps& steps) {
    return HWY_DYNAMIC_DISPATCH(choose)(moving, stops, longest, steps);
}

void ode::times_within(const Steps& steps, const Row& fractions, Row& times) {
    HWY_DYNAMIC_DISPATCH(times_at_each)(steps, fractions, times);
}

void ode::times_within(const Steps& steps, double fraction, Row& times) {
    HWY_DYNAMIC_DISPATCH(times_at_one)(steps, fraction, times);
}

LaneSet ode::control_step_sizes(const State& start, const State& end, const State& error, const AllowedError& allowed,
                                Steps& steps) {
    return HWY_DYNAMIC_DISPATCH(control_errors)(start, end, error, allowed, steps);
}

void ode::interpolate(const DenseOutput& dense_output, const Row& fractions, std::size_t first, const RowId* ids,
                      Row* rows) {
    HWY_DYNAMIC_DISPATCH(quartic)(dense_output, fractions, first, ids, rows);
}

LaneSet ode::times_before(const Steps& steps, const Row& ends, const Row& times, Row& fractions) {
    return HWY_DYNAMIC_DISPATCH(find_times_before)(steps, ends, times, fractions);
}

LaneSet ode::stuck_lanes(const Steps& steps, double most) { return HWY_DYNAMIC_DISPATCH(find_stuck)(steps, most); }

}  // namespace isard::engine
#endif

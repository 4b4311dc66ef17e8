// Ends a solver's step where something happens within it, by searching its dense output.
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "engine/lanes/instructions.hpp"
#include "engine/ode/solver.hpp"

namespace isard::engine::ode {

/// Ends each step just past the first point at which `find_passed(fractions, among)` holds, and returns those lanes.
/// It looks at four points of a step.
LaneSet Solver::cut_steps_at_first(LaneSet among, const FindPassed& find_passed) {
    constexpr int looks = 4;
    constexpr int halvings = 36;
    Row before{};
    Row fractions{};
    LaneSet found = 0;
    for (int look = 1; look <= looks && found != among; ++look) {
        for_each_lane(among & ~found, [&](std::size_t lane) {
            before[lane] = fractions[lane];
            fractions[lane] = cut_fraction_[lane] * look / looks;
        });
        found |= find_passed(fractions, among & ~found);
    }
    for_each_lane(found, [&](std::size_t lane) { cut_fraction_[lane] = fractions[lane]; });
    for (int halving = 0; halving < halvings && found != 0; ++halving) {
        for_each_lane(found, [&](std::size_t lane) { fractions[lane] = (before[lane] + cut_fraction_[lane]) / 2; });
        const LaneSet passed = find_passed(fractions, found);
        for_each_lane(passed, [&](std::size_t lane) { cut_fraction_[lane] = fractions[lane]; });
        for_each_lane(found & ~passed, [&](std::size_t lane) { before[lane] = fractions[lane]; });
    }
    if (found != 0) times_within(steps_, cut_fraction_, fractions);
    for_each_lane(found, [&](std::size_t lane) { cut_time_[lane] = fractions[lane]; });
    return found;
}

/// The lanes in which any comparison is not as it was at the start of the step. It leaves them all in the rows.
LaneSet Solver::changed_thresholds(const Row& fractions, LaneSet among) {
    interpolate_state(fractions, among);
    plan_.thresholds->run(runs_.rows.data());
    LaneSet changed = 0;
    for (std::size_t i = 0; i < thresholds_at_start_.size(); ++i)
        changed |= lanes_where(runs_.rows[plan_.thresholds->result(i)]) ^ thresholds_at_start_[i];
    return changed & among;
}

/// Closes in, by golden sections, on where the two sides of a comparison come nearest between those fractions. Where
/// any comparison has changed on the way, the step ends there.
LaneSet Solver::cut_steps_at_graze(std::size_t threshold, LaneSet among, Row low, Row high) {
    constexpr int sections = 40;
    const Row& margins = runs_.rows[plan_.thresholds->result(plan_.threshold_count + threshold)];
    std::array<Row, 2> points{};
    std::array<Row, 2> found_margins{};
    LaneSet found = 0;
    for (int section = 0; section < sections && found != among; ++section) {
        for_each_lane(among, [&](std::size_t lane) {
            const double part = (high[lane] - low[lane]) / std::numbers::phi;
            points[0][lane] = high[lane] - part;
            points[1][lane] = low[lane] + part;
        });
        for (std::size_t side = 0; side < points.size(); ++side) {
            const LaneSet changed = changed_thresholds(points.at(side), among & ~found);
            for_each_lane(changed, [&](std::size_t lane) { cut_fraction_[lane] = points.at(side)[lane]; });
            found |= changed;
            found_margins.at(side) = margins;
        }
        for_each_lane(among, [&](std::size_t lane) {
            if (std::abs(found_margins[0][lane]) < std::abs(found_margins[1][lane])) {
                high[lane] = points[1][lane];
            } else {
                low[lane] = points[0][lane];
            }
        });
    }
    return found;
}

/// What holds for only a part of a step may be missed at its ends. That is so between two thresholds, and where the
/// two sides of one comparison cross and cross back. Such a step ends at the first change.
LaneSet Solver::cut_steps_at_windows(LaneSet among) {
    constexpr std::size_t looks = 4;
    const std::size_t count = plan_.threshold_count;
    const auto row_of = [&](std::size_t result) -> const Row& { return runs_.rows[plan_.thresholds->result(result)]; };
    thresholds_at_start_.resize(count);
    std::vector<std::array<Row, looks + 1>> margins(count);
    LaneSet seen = 0;
    LaneSet at_end = 0;
    Row fractions{};
    for (std::size_t look = 0; look <= looks; ++look) {
        for_each_lane(among, [&](std::size_t lane) {
            fractions[lane] = cut_fraction_[lane] * static_cast<double>(look) / looks;
        });
        at_end = changed_thresholds(fractions, among);
        if (look > 0) seen |= at_end;
        for (std::size_t i = 0; i < count; ++i) {
            if (look == 0) thresholds_at_start_[i] = lanes_where(row_of(i));
            margins[i].at(look) = row_of(count + i);
        }
    }
    LaneSet once = 0;
    LaneSet cut = seen & ~at_end;
    for (std::size_t i = 0; i < count; ++i) {
        const LaneSet changed = among & (lanes_where(row_of(i)) ^ thresholds_at_start_[i]);
        cut |= once & changed;
        once |= changed;
    }

    for (std::size_t i = 0; i < count; ++i) {
        LaneSet near = 0;
        Row low{};
        Row high{};
        for_each_lane(among, [&](std::size_t lane) {
            const auto margin = [&](std::size_t look) { return margins[i].at(look)[lane]; };
            std::size_t nearest = 0;
            double largest_move = 0;
            for (std::size_t look = 1; look <= looks; ++look) {
                if ((margin(look) < 0) != (margin(0) < 0)) return;
                if (std::abs(margin(look)) < std::abs(margin(nearest))) nearest = look;
                largest_move = std::max(largest_move, std::abs(margin(look) - margin(look - 1)));
            }
            set_lane(near, lane, std::abs(margin(nearest)) < largest_move);
            const double quarter = cut_fraction_[lane] / looks;
            low[lane] = quarter * static_cast<double>(std::max<std::size_t>(nearest, 1) - 1);
            high[lane] = quarter * static_cast<double>(std::min(nearest + 1, looks));
        });
        if (near != 0) cut |= cut_steps_at_graze(i, near, low, high);
    }
    return cut_steps_at_first(cut, [this](const Row& at, LaneSet wanted) { return changed_thresholds(at, wanted); });
}

}  // namespace isard::engine::ode

#include "results/report/figures/axis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "results/report/figures/svg.hpp"
#include "support/words.hpp"

namespace isard::results {
namespace {

/// The least of 1, 2, 5, 10, 20, ... and their tenths that is not below `least`.
double round_step(double least) {
    const double decade = std::pow(10.0, std::floor(std::log10(least)));
    for (const double multiple : {1, 2, 5}) {
        if (multiple * decade >= least) return multiple * decade;
    }
    return 10 * decade;
}

std::string tick_label(double value) {
    if (value != 0 && (std::abs(value) >= 1e7 || std::abs(value) < 1e-4)) {
        std::string label = fmt::format("{:.9e}", value);
        const std::size_t e = label.find('e');
        const int exponent = std::stoi(label.substr(e + 1));
        return fmt::format("{:.10g}e{}", std::stod(label.substr(0, e)), exponent);
    }
    const std::string sign = value < 0 ? "−" : "";
    const double size = std::abs(value);
    return sign + (size >= 1e4 && size == std::floor(size) ? with_commas(static_cast<std::uint64_t>(size))
                                                           : fmt::format("{:.10g}", size));
}

}  // namespace

Axis Axis::of_time(const Timeline& timeline) {
    if (timeline.start) return {.label = "date", .kind = Kind::dates, .timeline = timeline};
    return {.label = fmt::format("time ({})", unit_name(timeline.unit))};
}

Axis Axis::of_rows(std::vector<std::string> names) {
    std::ranges::reverse(names);
    return {.kind = Kind::names, .names = std::move(names)};
}

Scale::Scale(Axis axis, const std::vector<double>& values) : axis_(std::move(axis)) {
    const bool is_log = axis_.kind == Axis::Kind::logarithmic;
    const auto scaled = [&](double value) { return is_log ? std::log10(value) : value; };
    double lowest = std::numeric_limits<double>::infinity();
    double highest = -lowest;
    for (const double value : values) {
        if (!(std::abs(scaled(value)) < 1e290)) continue;
        lowest = std::min(lowest, scaled(value));
        highest = std::max(highest, scaled(value));
    }
    if (lowest > highest) lowest = highest = 0;
    if (axis_.low) lowest = std::min(lowest, scaled(*axis_.low));
    const double padding = highest - lowest > 1e-9 * std::abs(highest) ? 0.04 * (highest - lowest)
                           : is_log || highest == 0                    ? 1
                                                                       : 0.1 * std::abs(highest);
    low_ = axis_.low ? scaled(*axis_.low) : lowest - padding;
    high_ = axis_.high ? scaled(*axis_.high) : highest + padding;
    if (axis_.kind == Axis::Kind::names) {
        low_ = -0.6;
        high_ = static_cast<double>(axis_.names.size()) - 0.4;
    }
    if (!(high_ - low_ > 1e-9 * std::abs(low_))) high_ = low_ + std::max(1.0, std::abs(low_));
}

double Scale::position(double value) const {
    const double scaled = axis_.kind == Axis::Kind::logarithmic ? std::log10(std::max(value, 1e-300)) : value;
    return std::clamp((scaled - low_) / (high_ - low_), 0.0, 1.0);
}

std::vector<Scale::Tick> Scale::round_ticks(double max_ticks) const {
    const bool is_log = axis_.kind == Axis::Kind::logarithmic;
    const double low = is_log ? std::pow(10.0, low_) : low_;
    const double high = is_log ? std::pow(10.0, high_) : high_;
    const double step = round_step((high - low) / max_ticks);
    const double first = std::ceil(low / step - 1e-9);
    std::vector<Tick> found;
    for (int i = 0; (first + i) * step <= high + 1e-9 * step && i < 100; ++i) {
        const double value = (first + i) * step + 0.0;
        found.push_back(
            {position(value), axis_.kind == Axis::Kind::percent ? tick_label(100 * value) + '%' : tick_label(value)});
    }
    return found;
}

std::vector<Scale::Tick> Scale::decade_ticks(double max_ticks) const {
    const double decades = high_ - low_;
    if (decades < 0.8) return round_ticks(max_ticks);
    const std::vector<double> multiples = 3 * decades <= max_ticks   ? std::vector<double>{1, 2, 5}
                                          : 2 * decades <= max_ticks ? std::vector<double>{1, 3}
                                                                     : std::vector<double>{1};
    const auto stride = static_cast<int>(std::ceil(decades / max_ticks));
    std::vector<Tick> found;
    for (auto decade = static_cast<int>(std::floor(low_)); decade <= high_ + 1e-9; ++decade) {
        for (const double multiple : multiples) {
            const double value = multiple * std::pow(10.0, decade);
            if (decade % stride == 0 && std::log10(value) >= low_ - 1e-9 && std::log10(value) <= high_ + 1e-9)
                found.push_back({position(value), tick_label(value)});
        }
    }
    return found;
}

std::vector<Scale::Tick> Scale::date_ticks(double max_ticks) const {
    const Timeline& timeline = axis_.timeline;
    const Date first = timeline.date_at(low_);
    const Date last = timeline.date_at(high_);
    const double days = (high_ - low_) * timeline.days_per_unit() / max_ticks;
    std::vector<Tick> found;
    const auto add = [&](Date date, const std::string& label) {
        if (timeline.time_of(date) >= low_ && date <= last) found.push_back({position(timeline.time_of(date)), label});
    };
    if (days < 20) {
        for (Date date = first; date <= last; date += std::chrono::days(static_cast<int>(std::ceil(days))))
            add(date, format_date(date));
        return found;
    }
    const int months = days < 31    ? 1
                       : days < 62  ? 2
                       : days < 92  ? 3
                       : days < 183 ? 6
                                    : 12 * static_cast<int>(round_step(std::max(1.0, days / 365)));
    for (int month = 12 * year_of(first) / months * months; month / 12 <= std::min(year_of(last), 9999);
         month += months) {
        const std::optional<Date> date = make_date(month / 12, month % 12 + 1, 1);
        if (date)
            add(*date, (months < 12 ? format_day_of_year(day_of_year(*date)).substr(2) + ' ' : "") +
                           std::to_string(month / 12));
    }
    return found;
}

std::vector<Scale::Tick> Scale::ticks(double length, bool side_by_side) const {
    std::vector<Tick> found;
    if (axis_.kind == Axis::Kind::bare) return found;
    for (std::size_t i = 0; i < axis_.names.size(); ++i)
        found.push_back({position(static_cast<double>(i)), axis_.names[i]});
    if (axis_.kind == Axis::Kind::names) return found;
    const auto is_crowded = [&](const Tick& a, const Tick& b) {
        return (b.position - a.position) * length <
               (side_by_side ? (Svg::width_of(a.label, 11) + Svg::width_of(b.label, 11)) / 2 + 9 : 17);
    };
    for (auto max_ticks = static_cast<int>(std::clamp(length / (side_by_side ? 38 : 26), 3.0, 10.0)); max_ticks > 0;
         --max_ticks) {
        found = axis_.kind == Axis::Kind::dates         ? date_ticks(max_ticks)
                : axis_.kind == Axis::Kind::logarithmic ? decade_ticks(max_ticks)
                                                        : round_ticks(max_ticks);
        if (std::ranges::adjacent_find(found, is_crowded) == found.end()) break;
    }
    return found;
}

}  // namespace isard::results

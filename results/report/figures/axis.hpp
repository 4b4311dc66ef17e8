#pragma once

#include <optional>
#include <string>
#include <vector>

#include "support/calendar.hpp"

namespace isard::results {

struct Axis {
    enum class Kind {
        linear,
        logarithmic,
        percent,  ///< of shares
        dates,    ///< of times on `timeline`
        names,    ///< the first at 0, the next at 1, ...
        bare,
    };
    std::string label;
    Kind kind = Kind::linear;
    std::optional<double> low;  ///< the ends follow the data, unless they are given
    std::optional<double> high;
    std::vector<std::string> names;
    Timeline timeline;

    /// Dates if the timeline has them.
    static Axis of_time(const Timeline& timeline);
    /// A vertical axis with the first name at the top.
    static Axis of_rows(std::vector<std::string> names);
};

/// An axis, fitted to its data.
class Scale {
public:
    Scale(Axis axis, const std::vector<double>& values);

    /// From 0 at the low end to 1 at the high one, and held to that.
    [[nodiscard]] double position(double value) const;

    struct Tick {
        double position;
        std::string label;
    };
    /// As many round values as have room along `length` pixels, where their labels lie side by side or one above
    /// another.
    [[nodiscard]] std::vector<Tick> ticks(double length, bool side_by_side) const;

private:
    [[nodiscard]] std::vector<Tick> round_ticks(double max_ticks) const;
    [[nodiscard]] std::vector<Tick> decade_ticks(double max_ticks) const;
    [[nodiscard]] std::vector<Tick> date_ticks(double max_ticks) const;

    Axis axis_;
    double low_ = 0;
    double high_ = 1;
};

}  // namespace isard::results

#pragma once

#include "results/report/figures/axis.hpp"
#include "results/report/figures/svg.hpp"

namespace isard::results {

/// Something drawn on a panel, in the units of its axes. Points that are not finite are left out.
struct Mark {
    enum class Kind {
        line,
        area,  ///< inside its outline
        dots,
        segments,  ///< from the first point to the second, the third to the fourth, ...
    };
    Kind kind = Kind::line;
    Style style;
    std::vector<Point> points;

    static Mark band(const std::vector<double>& x, const std::vector<double>& low, const std::vector<double>& high,
                     const Style& style);
    static Mark box(Point from, Point to, const Style& style);
};

std::vector<Point> zip(const std::vector<double>& x, const std::vector<double>& y);

struct Panel {
    std::string title;
    Axis x;
    Axis y;
    std::vector<Mark> marks;  ///< with none, the panel is left blank
};

/// Panels on a grid, under one legend.
struct Plot {
    struct Key {
        std::string label;
        Mark::Kind kind;
        Style style;
    };
    std::string name;
    std::string title;
    std::string caption;
    std::vector<Panel> panels;
    std::vector<Key> legend;
    std::size_t columns = 0;  ///< 0 to choose from the number of panels
    double panel_height = 170;
};

/// `footnote` goes inside the figure, so that it travels with it.
Figure draw(const Plot& plot, const std::string& footnote);

/// Says so if the data are synthetic, and is otherwise empty.
std::string footnote_for(bool is_synthetic);

}  // namespace isard::results

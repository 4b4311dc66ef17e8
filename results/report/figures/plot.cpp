#include "results/report/figures/plot.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace isard::results {
namespace {

constexpr double page_width = 760;
constexpr double tick_size = 11;
constexpr double max_tick_label_width = 190;

Scale scale_of(const Axis& axis, const Panel& panel, double Point::*coordinate) {
    std::vector<double> values;
    for (const Mark& mark : panel.marks) {
        for (const Point& point : mark.points) values.push_back(point.*coordinate);
    }
    return {axis, values};
}

void draw_mark(Svg& svg, Mark::Kind kind, const Style& style, const std::vector<Point>& points) {
    if (kind == Mark::Kind::line) svg.line(points, style);
    if (kind == Mark::Kind::area) svg.area(points, style);
    if (kind == Mark::Kind::dots) svg.dots(points, style);
    for (std::size_t i = 0; kind == Mark::Kind::segments && i + 1 < points.size(); i += 2)
        svg.line({points[i], points[i + 1]}, style);
}

/// The room that a panel's labels need on its left.
double left_margin(const Panel& panel, double height) {
    double widest = 0;
    for (const Scale::Tick& tick : scale_of(panel.y, panel, &Point::y).ticks(height, false))
        widest = std::max(widest, Svg::width_of(tick.label, tick_size));
    return std::min(widest, max_tick_label_width) + (panel.y.label.empty() ? 14 : 32);
}

/// `corner` and `size` are those of the area inside the axes.
void draw_panel(Svg& svg, const Panel& panel, Point corner, Point size, double margin) {
    using Align = Svg::Align;
    const Scale x = scale_of(panel.x, panel, &Point::x);
    const Scale y = scale_of(panel.y, panel, &Point::y);
    const double bottom = corner.y + size.y;
    const Style grid{"#e8e8e8", 1, 1};
    const Style frame{"#555555", 1, 1};
    for (const Scale::Tick& tick : y.ticks(size.y, false)) {
        const double level = bottom - tick.position * size.y;
        if (panel.y.kind != Axis::Kind::names) svg.line({{corner.x, level}, {corner.x + size.x, level}}, grid);
        svg.line({{corner.x - 4, level}, {corner.x, level}}, frame);
        svg.text({corner.x - 7, level}, Svg::shortened(tick.label, max_tick_label_width, tick_size),
                 {Align::end, tick_size});
    }
    for (const Scale::Tick& tick : x.ticks(size.x, true)) {
        const double across = corner.x + tick.position * size.x;
        svg.line({{across, bottom}, {across, bottom + 4}}, frame);
        const double overhang = across + Svg::width_of(tick.label, tick_size) / 2 - (corner.x + size.x + 18);
        if (overhang <= 0) svg.text({across, bottom + 13}, tick.label, {Align::middle, tick_size});
    }
    for (const Mark& mark : panel.marks) {
        std::vector<Point> pixels;
        for (const Point& point : mark.points) {
            // A segment keeps both ends, so that the later ones stay paired.
            const bool is_known = !std::isnan(point.x) && !std::isnan(point.y);
            if (is_known)
                pixels.push_back({corner.x + x.position(point.x) * size.x, bottom - y.position(point.y) * size.y});
            if (!is_known && mark.kind == Mark::Kind::segments) pixels.push_back({NAN, NAN});
        }
        for (std::size_t i = pixels.size(); mark.kind == Mark::Kind::segments && i >= 2; i -= 2) {
            const auto pair = pixels.begin() + static_cast<std::ptrdiff_t>(i - 2);
            if (std::isnan(pair[0].x + pair[1].x)) pixels.erase(pair, pair + 2);
        }
        draw_mark(svg, mark.kind, mark.style, pixels);
    }
    svg.line({corner, {corner.x, bottom}, {corner.x + size.x, bottom}}, frame);
    svg.text({corner.x, corner.y - 15}, Svg::shortened(panel.title, size.x, 13), {.is_bold = true});
    svg.text({corner.x + size.x / 2, bottom + 31}, Svg::shortened(panel.x.label, size.x + 20), {Align::middle});
    svg.text({corner.x - margin + 12, corner.y + size.y / 2}, Svg::shortened(panel.y.label, size.y + 20),
             {.align = Align::middle, .is_vertical = true});
}

/// Returns the height that it takes.
double draw_legend(Svg& svg, const std::vector<Plot::Key>& legend, double width) {
    constexpr double sample = 22;
    constexpr double line_height = 19;
    Point at{12, 13};
    for (const Plot::Key& key : legend) {
        const std::string label = Svg::shortened(key.label, width - 60);
        const double needed = sample + 5 + Svg::width_of(label);
        if (at.x + needed > width - 8) at = {12, at.y + line_height};
        std::vector<Point> points = {at, {at.x + sample, at.y}};
        if (key.kind == Mark::Kind::area) points = Mark::box({at.x, at.y - 6}, {at.x + sample, at.y + 6}, {}).points;
        if (key.kind == Mark::Kind::dots) points = {{at.x + sample - 6, at.y}};
        draw_mark(svg, key.kind, key.style, points);
        svg.text({at.x + sample + 5, at.y}, label, {});
        at.x += needed + 12;
    }
    return legend.empty() ? 0 : at.y + 10;
}

}  // namespace

std::vector<Point> zip(const std::vector<double>& x, const std::vector<double>& y) {
    std::vector<Point> points(x.size());
    for (std::size_t i = 0; i < x.size(); ++i) points[i] = {x[i], y[i]};
    return points;
}

Mark Mark::band(const std::vector<double>& x, const std::vector<double>& low, const std::vector<double>& high,
                const Style& style) {
    Mark mark{Kind::area, style, zip(x, low)};
    std::ranges::reverse_copy(zip(x, high), std::back_inserter(mark.points));
    return mark;
}

Mark Mark::box(Point from, Point to, const Style& style) {
    return {Kind::area, style, {from, {to.x, from.y}, to, {from.x, to.y}}};
}

Figure draw(const Plot& plot, const std::string& footnote) {
    const std::size_t count = plot.panels.size();
    const std::size_t columns = plot.columns > 0 ? plot.columns : count == 4 ? 2 : std::clamp<std::size_t>(count, 1, 3);
    const double width = columns == 1 ? 560 : std::max(page_width, 170 * static_cast<double>(columns));
    const double cell = width / static_cast<double>(columns);
    const double above = std::ranges::all_of(plot.panels, &std::string::empty, &Panel::title) ? 14 : 30;
    const double height = columns == 1 ? std::max(plot.panel_height, 220.0) : plot.panel_height;
    double margin = 0;
    for (const Panel& panel : plot.panels)
        margin = std::max(margin, panel.marks.empty() ? 0 : left_margin(panel, height));
    Svg svg;
    double top = draw_legend(svg, plot.legend, width);
    for (std::size_t i = 0; i < count; ++i) {
        const Point corner{static_cast<double>(i % columns) * cell + margin, top + above};
        if (!plot.panels[i].marks.empty())
            draw_panel(svg, plot.panels[i], corner, {cell - margin - 20, height}, margin);
        if (i % columns == columns - 1 || i + 1 == count) top += above + height + 44;
    }
    svg.text({width - 8, top + 6}, footnote, {.align = Svg::Align::end, .size = tick_size, .colour = "#555555"});
    return {plot.name, plot.title, plot.caption, svg.finish({width, top + (footnote.empty() ? 0 : 16)}, plot.title)};
}

std::string footnote_for(bool is_synthetic) { return is_synthetic ? "Fitted to synthetic data" : ""; }

}  // namespace isard::results

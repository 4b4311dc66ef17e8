#include "results/report/figures/analysis_plots.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "support/statistics.hpp"
#include "support/words.hpp"

namespace isard::results {
namespace {

/// The first name is at the top.
Axis rows_named(std::vector<std::string> names) {
    std::ranges::reverse(names);
    return {.kind = Axis::Kind::names, .names = std::move(names)};
}

}  // namespace

Plot cluster_number_plot(const std::vector<analysis::Grouping>& groupings) {
    const Style best_style{category_style(1).colour, 1, 4.5};
    Plot plot{"cluster-numbers",
              "Choosing the number of clusters",
              "The mean silhouette width for each number of clusters, by each method.",
              {},
              {{"the best number", Mark::Kind::dots, best_style}},
              0,
              130};
    double least = 0;
    for (const analysis::Grouping& grouping : groupings)
        least = std::min(least, std::ranges::min(grouping.mean_silhouettes));
    for (const analysis::Grouping& grouping : groupings) {
        Axis numbers{.label = "clusters", .kind = Axis::Kind::names};
        std::vector<Point> points;
        for (const double mean : grouping.mean_silhouettes) {
            points.push_back({static_cast<double>(points.size()), mean});
            numbers.names.push_back(points.size() % (grouping.mean_silhouettes.size() / 10 + 1) == 0
                                        ? std::to_string(points.size() + 1)
                                        : "");
        }
        plot.panels.push_back({grouping.method,
                               numbers,
                               {"mean silhouette", Axis::Kind::linear, least, 1},
                               {{Mark::Kind::line, {}, points},
                                {Mark::Kind::dots, {.size = 2.2}, points},
                                {Mark::Kind::dots, best_style, {std::ranges::max(points, {}, &Point::y)}}}});
    }
    return plot;
}

Plot silhouette_plot(const analysis::Grouping& grouping) {
    Plot plot{.name = "silhouettes",
              .title = fmt::format("Silhouettes of the clusters by {}", grouping.method),
              .caption = "One bar for each run. A width near 1 is a run that clearly belongs to its cluster.",
              .panel_height = 300};
    Panel& panel = plot.panels.emplace_back(
        Panel{.x = {"silhouette width", Axis::Kind::linear, std::min(0.0, std::ranges::min(grouping.widths) - 0.02), 1},
              .y = {"runs", Axis::Kind::bare}});
    double level = 0;
    for (std::size_t cluster = 0; cluster <= std::ranges::max(grouping.labels); ++cluster) {
        std::vector<double> widths;
        for (std::size_t i = 0; i < grouping.labels.size(); ++i) {
            if (grouping.labels[i] == cluster) widths.push_back(grouping.widths[i]);
        }
        std::ranges::sort(widths, std::greater<>());
        Mark mark{Mark::Kind::area, {category_style(cluster).colour, 0.85}, {{0, level}}};
        for (const double width : widths)
            mark.points.insert(mark.points.end(), {{width, level}, {width, level - 1}}), --level;
        mark.points.push_back({0, level});
        level -= 0.015 * static_cast<double>(grouping.labels.size());
        plot.legend.push_back({fmt::format("cluster {}: {}, mean {:.2f}", cluster + 1, count_of(widths.size(), "run"),
                                           moments(widths).mean),
                               Mark::Kind::area, mark.style});
        panel.marks.push_back(std::move(mark));
    }
    const double mean = moments(grouping.widths).mean;
    panel.marks.push_back({Mark::Kind::line, {"#222222", 1, 1, "4 3"}, {{mean, 0}, {mean, level}}});
    plot.legend.push_back({fmt::format("all runs: mean {:.2f}", mean), Mark::Kind::line, panel.marks.back().style});
    return plot;
}

Plot sensitivity_plot(const analysis::Sensitivity& indices, const std::vector<std::string>& parameters,
                      const std::string& quantity) {
    const std::array<Style, 3> styles = {{{category_style(0).colour}, {category_style(4).colour}, {muted_colour}}};
    std::vector<std::string> rows = parameters;
    const bool has_chance = indices.chance.upper > 0;
    if (has_chance) rows.emplace_back("(chance)");
    Plot plot{"sensitivity",
              "Sobol indices of " + quantity,
              "Each parameter's share of the variance over the priors, with 95% bootstrap intervals.",
              {{quantity, {"share of the variance", Axis::Kind::percent}, rows_named(rows)}},
              {{"first order", Mark::Kind::area, styles[0]}, {"total, with interactions", Mark::Kind::area, styles[1]}},
              1,
              32 * static_cast<double>(rows.size())};
    const auto add_bar = [&](const analysis::SobolIndex& index, double level, const Style& style) {
        plot.panels[0].marks.push_back(Mark::box({0, level - 0.17}, {index.value, level + 0.17}, style));
        plot.panels[0].marks.push_back({Mark::Kind::line, {.size = 1.2}, {{index.lower, level}, {index.upper, level}}});
    };
    for (std::size_t p = 0; p < parameters.size(); ++p) {
        const auto level = static_cast<double>(rows.size() - 1 - p);
        add_bar(indices.first_order[p], level + 0.18, styles[0]);
        add_bar(indices.total[p], level - 0.18, styles[1]);
    }
    if (has_chance) add_bar(indices.chance, 0, styles[2]);
    return plot;
}

Plot difference_plot(const std::vector<std::string>& scenarios, const std::vector<Differences>& quantities,
                     const std::string& baseline, const std::string& when) {
    Plot plot{
        .name = "scenario-differences",
        .title = "Differences from the baseline",
        .caption = fmt::format("The mean difference from '{}' {}, with its 95% confidence interval.", baseline, when),
        .columns = std::min<std::size_t>(quantities.size(), 2),
        .panel_height = std::max(70.0, 28 * static_cast<double>(scenarios.size()))};
    const auto top = static_cast<double>(scenarios.size() - 1);
    for (const Differences& differences : quantities) {
        Panel& panel =
            plot.panels.emplace_back(Panel{differences.quantity, {"difference " + when}, rows_named(scenarios)});
        panel.marks.push_back({Mark::Kind::line, {muted_colour, 1, 1, "4 3"}, {{0, -1}, {0, top + 1}}});
        for (std::size_t i = 0; i < scenarios.size(); ++i) {
            const double level = top - static_cast<double>(i);
            const Style style = category_style(i + 1);
            panel.marks.push_back({Mark::Kind::line,
                                   {style.colour, 1, 2},
                                   {{differences.lowers[i], level}, {differences.uppers[i], level}}});
            panel.marks.push_back({Mark::Kind::dots, {style.colour, 1, 4}, {{differences.means[i], level}}});
        }
    }
    return plot;
}

}  // namespace isard::results

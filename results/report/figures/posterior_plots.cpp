#include "results/report/figures/posterior_plots.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <span>

#include "abc/diagnostics/prior_simulations.hpp"
#include "inference/ranking.hpp"
#include "results/report/figures/density.hpp"
#include "support/words.hpp"

namespace isard::results {
namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();

Axis axis_for(const inference::Fit& fit, std::size_t p, std::string label) {
    Axis axis{std::move(label)};
    if (!fit.prior) return axis;
    if ((*fit.prior)[p].is_logarithmic()) axis.kind = Axis::Kind::logarithmic;
    if ((*fit.prior)[p].is_of_dates())
        axis = {.label = axis.label, .kind = Axis::Kind::dates, .timeline = fit.prior->timeline_of(p)};
    return axis;
}

Axis axis_for(const inference::Fit& fit, std::size_t p) { return axis_for(fit, p, fit.parameters[p]); }

/// One parameter's densities, on the scale of its axis.
class DensityPanel {
public:
    /// The view is the prior's range, unless the widest posterior would be a sliver of it.
    DensityPanel(const inference::Fit& fit, std::size_t p, std::vector<double> from_prior,
                 std::span<const double> widest, std::span<const double> weights)
        : panel{.x = axis_for(fit, p), .y = {.label = "density", .kind = Axis::Kind::bare, .low = 0}},
          prior_(fit.prior ? &(*fit.prior)[p] : nullptr),
          is_log_(panel.x.kind == Axis::Kind::logarithmic),
          lower_(prior_ != nullptr ? scaled(prior_->lower()) : -unbounded),
          upper_(prior_ != nullptr ? scaled(prior_->upper()) : unbounded) {
        const std::vector ends = {0.001, 0.999};
        const std::vector<double> held = quantiles(all_scaled(widest), weights, ends);
        const std::vector<double> drawn = quantiles(all_scaled(from_prior), {}, ends);
        low_ = std::isfinite(lower_) ? lower_ : std::min(drawn[0], held[0]);
        high_ = std::isfinite(upper_) ? upper_ : std::max(drawn[1], held[1]);
        if (const double span = held[1] - held[0]; span > 0 && span < 0.25 * (high_ - low_)) {
            low_ = std::max(lower_, held[0] - span / 2);
            high_ = std::min(upper_, held[1] + span / 2);
        }
        if (!(high_ > low_)) high_ = low_ + 1;
        is_discrete_ = prior_ != nullptr && prior_->is_integer() && high_ - low_ <= 100;
        if (is_discrete_) panel.y.label = "probability";
        panel.x.low = unscaled(low_) - (is_discrete_ ? 0.5 : 0);
        panel.x.high = unscaled(high_) + (is_discrete_ ? 0.5 : 0);
        add_prior(from_prior, prior_ != nullptr && fit.prior->constraints().empty());
    }

    void add(std::span<const double> values, std::span<const double> weights, const Style& style) {
        panel.marks.insert(panel.marks.begin() + 1, {Mark::Kind::line, style, curve_of(values, weights)});
    }

    Panel panel;

private:
    [[nodiscard]] double scaled(double value) const { return is_log_ ? std::log(value) : value; }
    [[nodiscard]] double unscaled(double value) const { return is_log_ ? std::exp(value) : value; }
    [[nodiscard]] std::vector<double> all_scaled(std::span<const double> values) const {
        std::vector<double> result(values.size());
        std::ranges::transform(values, result.begin(), [&](double value) { return scaled(value); });
        return result;
    }

    [[nodiscard]] std::vector<Point> curve_of(std::span<const double> values, std::span<const double> weights) const {
        std::vector<Point> curve;
        for (auto whole = std::llround(std::ceil(low_)); is_discrete_ && static_cast<double>(whole) <= high_; ++whole) {
            const auto middle = static_cast<double>(whole);
            std::vector<double> is_it(values.size());
            std::ranges::transform(values, is_it.begin(), [&](double value) { return value == middle ? 1 : 0; });
            const double share = moments(is_it, weights).mean;
            curve.insert(curve.end(), {{middle - 0.5, share}, {middle + 0.5, share}});
        }
        if (!is_discrete_) curve = density_curve(all_scaled(values), weights, low_, high_, lower_, upper_);
        for (Point& point : curve) point.x = unscaled(point.x);
        return curve;
    }

    void add_prior(const std::vector<double>& drawn, bool is_known) {
        std::vector<Point> curve = curve_of(drawn, {});
        const double half = (high_ - low_) / static_cast<double>(2 * curve.size());
        for (std::size_t i = 0; i < curve.size() && is_known && !prior_->is_integer(); ++i) {
            // Averaged over a short stretch, since a density may be infinite at a bound.
            const double from = std::max(scaled(curve[i].x) - half, lower_);
            const double to = std::min(scaled(curve[i].x) + half, upper_);
            curve[i].y = (prior_->cdf(unscaled(to)) - prior_->cdf(unscaled(from))) / (to - from);
        }
        curve.insert(curve.end(), {{curve.back().x, 0}, {curve.front().x, 0}});
        panel.marks.push_back({Mark::Kind::area, {muted_colour, 0.25}, curve});
    }

    const priors::Prior* prior_;
    bool is_log_;
    bool is_discrete_ = false;
    double lower_, upper_;  ///< the prior's bounds
    double low_, high_;     ///< of the view
};

Panel interval_panel(Axis x, Axis y, const std::vector<double>& positions, const std::vector<Summary>& summaries) {
    const auto part = [&](double Summary::*member) {
        std::vector<double> values(summaries.size());
        std::ranges::transform(summaries, values.begin(), member);
        return values;
    };
    const std::string colour = category_style(0).colour;
    const std::vector<Point> medians = zip(positions, part(&Summary::median));
    return {.x = std::move(x),
            .y = std::move(y),
            .marks = {Mark::band(positions, part(&Summary::lower), part(&Summary::upper), {colour, 0.2}),
                      {Mark::Kind::line, {colour}, medians},
                      {Mark::Kind::dots, {colour, 1, 2.4}, medians}}};
}

/// Those that are shared, and then the first unit's own. The forest plot has the other units.
std::vector<std::size_t> plotted_parameters(const inference::Fit& fit) {
    const std::vector<std::string> units = fit.reported_units();
    const auto first = std::ranges::find_if_not(units, &std::string::empty);
    std::vector<std::size_t> shown;
    for (std::size_t p = 0; p < fit.parameters.size(); ++p) {
        if (units[p].empty() || units[p] == *first) shown.push_back(p);
    }
    std::stable_partition(shown.begin(), shown.end(), [&](std::size_t p) { return units[p].empty(); });
    return shown;
}

std::vector<Plot::Key> interval_legend() {
    return {{"median", Mark::Kind::line, category_style(0)},
            {"95% interval", Mark::Kind::area, {category_style(0).colour, 0.2}}};
}

}  // namespace

Plot density_plot(const inference::Fit& fit, const inference::SimulationTable& table,
                  const inference::Posterior& posterior, const inference::Adjustment& adjustment) {
    const std::vector<inference::Estimate>& estimates = posterior.estimates;
    Plot plot{"densities", "Posterior densities",
              estimates.size() > 1
                  ? "Each parameter's density among the simulations kept at each threshold, over its prior. If the "
                    "curves still "
                    "move at the tightest threshold, more simulations or a sharper method would move them further."
                  : "Each parameter's posterior density, over its prior."};
    const auto style_of = [&](std::size_t i) {
        return Style{ordered_colour(static_cast<double>(i) / std::max(1.0, static_cast<double>(estimates.size() - 1))),
                     1, i == 0 ? 2.4 : 1.3};
    };
    inference::MemoryTable from_prior;
    from_prior.all = abc::prior_simulations(fit, table, 20'000);
    const std::vector<std::size_t> shown = plotted_parameters(fit);
    std::vector<DensityPanel> panels;
    for (std::size_t i = estimates.size(); i-- > 0;) {
        const inference::Particles particles =
            inference::posterior_sample(fit, table, estimates[i].threshold, adjustment).particles;
        for (std::size_t panel = 0; panel < shown.size(); ++panel) {
            const std::size_t p = shown[panel];
            if (panel == panels.size())
                panels.emplace_back(fit, p, from_prior.parameter(p), particles.values[p], particles.weights);
            panels[panel].add(particles.values[p], particles.weights, style_of(i));
        }
        plot.legend.insert(plot.legend.begin(),
                           {estimates[i].threshold ? fmt::format("{}%", *estimates[i].threshold) : "posterior",
                            Mark::Kind::line, style_of(i)});
    }
    for (DensityPanel& panel : panels) {
        std::reverse(panel.panel.marks.begin() + 1, panel.panel.marks.end());
        plot.panels.push_back(std::move(panel.panel));
    }
    plot.legend.push_back({"prior", Mark::Kind::area, {muted_colour, 0.25}});
    return plot;
}

Plot threshold_plot(const inference::Fit& fit, const inference::Posterior& posterior) {
    Plot plot{"thresholds",
              "The posterior against the threshold",
              "A posterior that levels off towards the left has little more to gain from a tighter threshold.",
              {},
              interval_legend()};
    for (const std::size_t p : plotted_parameters(fit)) {
        std::vector<double> thresholds;
        std::vector<Summary> summaries;
        for (const inference::Estimate& estimate : posterior.estimates) {
            thresholds.push_back(estimate.threshold.value());
            summaries.push_back(estimate.parameters[p]);
        }
        plot.panels.push_back(
            interval_panel({"threshold (%)", Axis::Kind::logarithmic}, axis_for(fit, p), thresholds, summaries));
    }
    return plot;
}

Plot pairs_plot(const inference::Fit& fit, const inference::Particles& draws) {
    constexpr std::size_t most_parameters = 7;
    const std::vector<std::size_t> shown = plotted_parameters(fit);
    const std::size_t size = std::min(shown.size(), most_parameters);
    Plot plot{.name = "pairs",
              .title = "Pairs of parameters",
              .caption = fmt::format(
                  "{} from the posterior{}. A slanted cloud shows parameters that the data cannot tell apart.",
                  count_of(draws.size(), "draw"),
                  size < fit.parameters.size() ? fmt::format(", for the first {} parameters", size) : ""),
              .columns = size <= 3 ? 0 : size - 1,
              .panel_height = size <= 4 ? 170.0 : 110.0};
    for (std::size_t row = 1; row < size; ++row) {
        for (std::size_t column = 0; column < (size <= 3 ? row : size - 1); ++column) {
            Panel& panel =
                plot.panels.emplace_back(Panel{.x = axis_for(fit, shown[column]), .y = axis_for(fit, shown[row])});
            if (column < row)
                panel.marks.push_back({Mark::Kind::dots,
                                       {category_style(0).colour, 0.35, 1.7},
                                       zip(draws.values[shown[column]], draws.values[shown[row]])});
        }
    }
    return plot;
}

Plot smc_plot(const inference::Fit& fit) {
    const bool is_tempered = !fit.offers().distance;
    Plot plot{"smc",
              "SMC's progress",
              "The state after each generation. Intervals that have levelled off no longer depend on the budget.",
              {},
              interval_legend()};
    std::vector<double> spent;
    std::vector<double> levels;
    std::vector<double> sizes;
    for (const inference::Generation& generation : fit.generations) {
        spent.push_back(static_cast<double>(generation.simulations));
        levels.push_back(is_tempered ? generation.power : generation.tolerance);
        sizes.push_back(generation.effective_size);
    }
    const auto add_progress_panel = [&](Axis y, const std::vector<double>& values) {
        plot.panels.push_back({.x = {"simulations"},
                               .y = std::move(y),
                               .marks = {{Mark::Kind::line, {}, zip(spent, values)},
                                         {Mark::Kind::dots, {.size = 2.4}, zip(spent, values)}}});
    };
    add_progress_panel({is_tempered ? "power of the likelihood" : "tolerance",
                        std::ranges::min(levels) > 0 ? Axis::Kind::logarithmic : Axis::Kind::linear},
                       levels);
    add_progress_panel({.label = "effective sample size", .low = 0}, sizes);
    for (const std::size_t p : plotted_parameters(fit)) {
        std::vector<Summary> summaries;
        for (const inference::Generation& generation : fit.generations)
            summaries.push_back(summarise(generation.particles.values[p], generation.particles.weights));
        plot.panels.push_back(interval_panel({"simulations"}, axis_for(fit, p), spent, summaries));
    }
    return plot;
}

Plot validation_plot(const inference::Fit& fit, const abc::Validation& validation) {
    constexpr std::size_t bins = 10;
    const Style ideal{"#222222", 1, 1, "4 3"};
    const std::string colour = category_style(0).colour;
    Plot plot{.name = "validation",
              .title = "Validation",
              .caption =
                  "Each dot is a stored simulation treated as the data, at the tightest threshold. Dots along the "
                  "dashed line show a parameter "
                  "that such a survey can recover. Level bars show honest intervals; bars that rise at both ends show "
                  "overconfident ones.",
              .columns = 2,
              .panel_height = 140};
    for (std::size_t p = 0; p < fit.parameters.size(); ++p) {
        const abc::Calibration& row = validation.calibrations[p];
        const auto [least, most] = std::ranges::minmax(row.truths);
        plot.panels.push_back({fit.parameters[p],
                               axis_for(fit, p, "true value"),
                               axis_for(fit, p, "posterior mean"),
                               {{Mark::Kind::dots, {colour, 0.55, 2}, zip(row.truths, row.estimates)},
                                {Mark::Kind::line, ideal, {{least, least}, {most, most}}}}});
        Panel ranks{.x = {"posterior probability below the true value", Axis::Kind::linear, 0, 1},
                    .y = {.label = "trials", .low = 0}};
        std::array<double, bins> counts{};
        for (const double rank : row.ranks) ++counts.at(std::min(static_cast<std::size_t>(rank * bins), bins - 1));
        for (std::size_t bin = 0; bin < bins; ++bin) {
            const double left = static_cast<double>(bin) / bins;
            ranks.marks.push_back(
                Mark::box({left + 0.004, 0}, {left + 1.0 / bins - 0.004, counts.at(bin)}, {colour, 0.55}));
        }
        const double even = static_cast<double>(row.ranks.size()) / bins;
        ranks.marks.push_back({Mark::Kind::line, ideal, {{0, even}, {1, even}}});
        plot.panels.push_back(std::move(ranks));
    }
    return plot;
}

}  // namespace isard::results

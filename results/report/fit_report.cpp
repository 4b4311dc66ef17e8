#include "results/report/fit_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "analysis/simulation_setup.hpp"
#include "inference/sampler.hpp"
#include "results/report/figures/forest_plot.hpp"
#include "results/report/figures/model_diagram.hpp"
#include "results/report/figures/posterior_plots.hpp"
#include "results/report/figures/prediction_plots.hpp"
#include "results/report/page.hpp"
#include "results/tables/prediction.hpp"
#include "results/tables/run_warnings.hpp"
#include "results/tables/validation.hpp"
#include "support/words.hpp"

namespace isard::results {
namespace {

std::string report_title(const ReportContents& contents) {
    if (contents.study != nullptr && !contents.study->title.empty()) return contents.study->title;
    return "The fit in " + std::filesystem::path(contents.file.path).filename().string();
}

std::string report_subtitle(const inference::Fit& fit, const inference::Adjustment& adjustment, bool is_synthetic) {
    const std::string_view synthetic = is_synthetic ? " The data are synthetic." : "";
    if (fit.sampling)
        return fmt::format("A fit by likelihood, from {} of the model.{}", count_of(fit.sampling->runs, "run"),
                           synthetic);
    return fmt::format("{} by {}, with the distance {}{}.{}", count_of(fit.simulations, "simulation"),
                       fit.sampler->description().method_label, fit.settings.distance,
                       adjustment ? " and a local-linear adjustment" : "", synthetic);
}

/// The posterior's, the prediction's, and those of the validation that they do not already give.
std::vector<std::string> report_warnings(const ReportContents& contents) {
    std::vector<std::string> warnings = contents.posterior_document.messages.warnings;
    std::ranges::move(prediction_warnings(contents.prediction).warnings, std::back_inserter(warnings));
    if (!contents.validation) return warnings;
    for (const std::string& found : validation_warnings(contents.file.fit, *contents.validation)) {
        const auto repeats_it = [&](const std::string& warning) { return warning.starts_with(found); };
        if (std::ranges::none_of(warnings, repeats_it)) warnings.push_back(found);
    }
    return warnings;
}

Table without_empty_columns(Table table) {
    for (std::ptrdiff_t column = std::ssize(table.columns) - 1; column >= 0; --column) {
        if (!std::ranges::all_of(table.rows, [&](const auto& row) { return row[column].shown().empty(); })) continue;
        table.columns.erase(table.columns.begin() + column);
        for (std::vector<Value>& row : table.rows) row.erase(row.begin() + column);
    }
    return table;
}

std::string how_to_read_posterior(const inference::Fit& fit) {
    const std::string interval =
        "Each parameter has a 95% probability of lying between q2.5 and q97.5, given the model";
    if (fit.offers().exact) {
        return interval +
               " and the priors. ess is its effective sample size. Each mcse is the Monte Carlo standard "
               "error of a quantile: about how far it would move with another seed.";
    }
    return (fit.offers().thresholds ? "A threshold is the per cent of simulations kept, those nearest to the data; the "
                                      "tightest is the best estimate. "
                                    : "") +
           interval + ", the priors and the method's approximation.";
}

Table prior_table(const inference::Fit& fit) {
    Table table{"priors", "Priors", {"parameter", "prior"}};
    for (std::size_t p = 0; p < fit.parameters.size(); ++p)
        table.rows.push_back({fit.parameters[p], (*fit.prior)[p].text()});
    for (const std::string& constraint : fit.prior->constraint_texts())
        table.rows.push_back({"(constraint)", constraint});
    return table;
}

class ReportBuilder {
public:
    explicit ReportBuilder(const ReportContents& contents)
        : contents_(contents),
          fit_(contents.file.fit),
          is_synthetic_(contents.study != nullptr && analysis::has_synthetic_data(*contents.study)),
          page_(report_title(contents), report_subtitle(fit_, contents.adjustment, is_synthetic_)) {}

    Report build() && {
        std::vector<std::string> warnings = report_warnings(contents_);
        add_posterior(warnings);
        add_predictions();
        if (!contents_.hidden.empty()) add_hidden_epidemic();
        if (!contents_.new_unit.empty()) add_new_unit();
        add_diagnostics();
        add_method();
        return {page_.html(), std::move(figures_), std::move(warnings)};
    }

private:
    void add(Figure figure) { page_.figure(figures_.emplace_back(std::move(figure))); }
    void add(const Plot& plot) { add(draw(plot, footnote_for(is_synthetic_))); }

    void add_posterior(const std::vector<std::string>& warnings) {
        const inference::Posterior& posterior = contents_.posterior;
        const Document& document = contents_.posterior_document;
        page_.heading("The posterior");
        page_.warnings(warnings);
        page_.table(fit_.offers().exact ? without_empty_columns(document.tables.front()) : document.tables.front());
        page_.paragraph(how_to_read_posterior(fit_));
        page_.list(document.conclusions);
        page_.list(document.messages.notes);
        add(density_plot(fit_, *contents_.file.table, posterior, contents_.adjustment));
        if (fit_.has_units()) {
            if (const Plot forest = forest_plot(fit_, posterior.estimates.front()); !forest.panels.empty()) add(forest);
        }
        if (posterior.estimates.size() > 1) add(threshold_plot(fit_, posterior));
        if (fit_.parameters.size() < 2) return;
        if (const Plot pairs = pairs_plot(fit_, contents_.pairs_draws); !pairs.panels.empty()) add(pairs);
    }

    void add_predictions() {
        page_.heading("The model against the data");

        if (contents_.adjustment) page_.paragraph("These runs use the particles before their adjustment.");
        if (contents_.study == nullptr || !contents_.study->has_model()) {
            page_.table(without_empty_columns(prediction_table(fit_, contents_.prediction)));
            page_.paragraph(
                "These are the accepted runs. They were chosen for lying near the data, so they flatter the fit.");
            return;
        }
        for (Figure& figure : prediction_figures(*contents_.study, fit_, contents_.prediction)) add(std::move(figure));
    }

    void add_hidden_epidemic() {
        page_.heading("The hidden epidemic");
        for (const analysis::Forecast& unit : contents_.hidden)
            page_.warnings(run_warnings(unit.replayed.diagnostics, unit.unit).warnings);
        if (contents_.hidden.size() < contents_.study->units.size())
            page_.paragraph(
                fmt::format("These are the first {} units. 'isard predict --unit NAME --figures DIR' draws any other.",
                            contents_.hidden.size()));
        const Figure heading{"hidden", "What the data imply",
                             "The model's own values, without the survey's noise, along the smoothed trajectories. "
                             "'isard predict' gives the numbers, at any time."};
        for (Figure& figure : forecast_figures(*contents_.study, fit_, contents_.hidden, heading))
            add(std::move(figure));
    }

    void add_new_unit() {
        const std::string title = "A new " + contents_.study->unit_column;
        page_.heading(title);
        page_.warnings(run_warnings(contents_.new_unit.front().fresh.diagnostics, study::new_unit_name).warnings);
        for (Figure& figure :
             forecast_figures(*contents_.study, fit_, contents_.new_unit, {"new-unit", title, new_unit_text(fit_)}))
            add(std::move(figure));
    }

    void add_sampling(const inference::SamplingSummary& sampling) {
        page_.paragraph(
            sampling.has_converged
                ? "The sampler has converged: it reached its effective size, and the two halves of its run agree."
                : "No. The sampler has not converged, and the first warning above says what would help.");
        page_.paragraph(
            "The posterior is exact for this model and its noise, so it can only be as right as they are. 'isard "
            "validate' fits simulated surveys in the same way, and shows what such a survey can recover.");
    }

    void add_diagnostics() {
        page_.heading("Can it be trusted?");
        if (fit_.sampling) return add_sampling(*fit_.sampling);
        if (contents_.validation) {
            add_validation();
        } else {
            page_.paragraph("There is no validation: " + contents_.validation_error + '.');
        }
        if (!fit_.generations.empty()) add(smc_plot(fit_));
    }

    void add_validation() {
        const Document document = validation_document(fit_, *contents_.validation);
        page_.list(document.conclusions);
        page_.table(document.tables.front());
        page_.paragraph(
            "A prediction error of 0 is perfect, and 1 is no better than the prior. Coverage should be near 0.5 and "
            "0.95. A small rank_p shows a biased posterior, and a small fit_p data that the model cannot produce. "
            "Shrinkage is the share of the prior's variance that a survey removes.");
        page_.list(document.messages.notes);
        if (contents_.validation->trials > 0) add(validation_plot(fit_, *contents_.validation));
    }

    void add_method() {
        const study::Study* study = contents_.study;
        page_.heading("How it was made");
        if (study != nullptr && study->has_model()) add(draw(diagram_of(*study)));
        if (fit_.prior) page_.table(prior_table(fit_));
        if (study == nullptr) {
            page_.paragraph("The simulations were made elsewhere, so this file cannot repeat them.");
            return;
        }
        std::vector<std::string> readings;
        for (const study::Dataset& dataset : study->data) readings.push_back(dataset.survey.reading);
        page_.list(readings);
        page_.paragraph(
            study->has_model()
                ? "This command repeats the run. The results file keeps a copy of every input, under /inputs."
                : "The simulator was another program. With its command in place of COMMAND, this repeats the run. The "
                  "results file keeps a copy of the study, under /inputs, but not of that program.");
        page_.command(command_for(contents_.file.manifest));
    }

    const ReportContents& contents_;
    const inference::Fit& fit_;
    bool is_synthetic_;
    ReportPage page_;
    std::vector<Figure> figures_;
};

}  // namespace

Report fit_report(const ReportContents& contents) { return ReportBuilder(contents).build(); }

}  // namespace isard::results

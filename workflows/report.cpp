#include "workflows/report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <optional>

#include "abc/adjustment.hpp"
#include "results/report/figures/posterior_plots.hpp"
#include "results/report/page.hpp"
#include "results/store/output_file.hpp"
#include "results/tables/posterior.hpp"
#include "results/tables/validation.hpp"
#include "support/text.hpp"
#include "support/words.hpp"
#include "workflows/model_diagram.hpp"
#include "workflows/predict.hpp"
#include "workflows/run/open_fit.hpp"
#include "workflows/validate.hpp"

namespace isard::workflows {
namespace {

class Reporter {
public:
    Reporter(const ReportRequest& request, const Context& context)
        : context_(context),
          adjustment_(abc::parse_adjustment(request.table.adjust, request.table.transforms)),
          file_(open_fit(request.table.fit, context)),
          fit_(file_.fit),
          posterior_(inference::posterior(fit_, *file_.table, request.table.thresholds, adjustment_, context.threads)),
          threshold_(posterior_.estimates.front().threshold) {
        if (file_.manifest.study.empty()) return;
        results::RunManifest readable = file_.manifest;
        readable.streams = stream_version;
        prepared_.emplace(readable);
        footnote_ = footnote_for(has_synthetic_data(prepared_->study));
    }

    std::string html() {
        const std::string name = std::filesystem::path(file_.path).filename().string();
        results::ReportPage page(
            prepared_ && !prepared_->study.title.empty() ? prepared_->study.title : "The fit in " + name, subtitle());
        std::string obstacle;
        const std::optional<abc::Validation> validation = try_validation(obstacle);
        results::Document table = results::posterior_document(fit_, posterior_);
        if (prepared_) table.messages.add(check_replays_stay_positive(file_, *prepared_));
        for (const std::string& alarm :
             validation ? results::validation_warnings(fit_, *validation) : std::vector<std::string>()) {
            const auto says_it = [&](const std::string& warning) { return warning.starts_with(alarm); };
            if (std::ranges::none_of(table.messages.warnings, says_it)) table.messages.warnings.push_back(alarm);
        }
        page.heading("The posterior");
        page.warnings(table.messages.warnings);
        page.table(table.tables.front());
        page.paragraph(
            fmt::format("{}Each parameter has a 95% probability of lying between q2.5 and q97.5, given the model, the "
                        "priors and the method's approximation.",
                        threshold_ ? "A threshold is the per cent of simulations kept, those nearest to the data; the "
                                     "tightest is the best estimate. "
                                   : ""));
        page.list(table.conclusions);
        page.list(table.messages.notes);
        add_posterior_figures(page);
        add_predictions(page);
        page.heading("Can it be trusted?");
        validation ? add_validation(page, *validation) : page.paragraph("There is no validation: " + obstacle + '.');
        if (!fit_.generations.empty()) add(page, results::smc_plot(fit_));
        add_method(page);
        warnings = table.messages.warnings;
        return page.html();
    }

    std::vector<results::Figure> drawings;
    std::vector<std::string> warnings;

private:
    [[nodiscard]] std::string subtitle() const {
        return fmt::format("{} by {}, with the distance {}{}.{}", count_of(fit_.simulations, "simulation"),
                           fit_.sampler->description().method_label, fit_.settings.distance,
                           adjustment_ ? " and a local-linear adjustment" : "",
                           footnote_.empty() ? "" : " The data are synthetic.");
    }

    std::optional<abc::Validation> try_validation(std::string& obstacle) const {
        try {
            return validate_file(file_, {threshold_ ? std::vector{*threshold_} : std::vector<double>(), adjustment_,
                                         200, 1, context_.threads});
        } catch (const InputError& error) {
            obstacle = split_list(error.what(), '\n').front();
            return std::nullopt;
        }
    }

    void add(results::ReportPage& page, results::Figure drawing) {
        page.figure(drawings.emplace_back(std::move(drawing)));
    }
    void add(results::ReportPage& page, const results::Plot& plot) { add(page, results::draw(plot, footnote_)); }

    [[nodiscard]] inference::Particles draws(const inference::Adjustment& adjustment, std::size_t count) const {
        return inference::equally_weighted(
            inference::posterior_sample(fit_, *file_.table, threshold_, adjustment, context_.threads).particles,
            fit_.settings.seed, count);
    }

    void add_posterior_figures(results::ReportPage& page) {
        add(page, results::density_plot(fit_, *file_.table, posterior_, adjustment_));
        if (posterior_.estimates.size() > 1) add(page, results::threshold_plot(fit_, posterior_));
        const auto size =
            static_cast<std::size_t>(std::clamp(posterior_.estimates.front().effective_size, 1.0, 1000.0));
        if (fit_.parameters.size() > 1) add(page, results::pairs_plot(fit_, draws(adjustment_, size)));
    }

    void add_predictions(results::ReportPage& page) {
        page.heading("The model against the data");
        const bool can_run = prepared_ && file_.manifest.streams == stream_version;
        const Prediction prediction =
            predict_observations(file_, can_run ? &*prepared_ : nullptr, draws({}, 1000), fit_.settings.seed, context_);
        page.warnings(prediction.messages.warnings);
        if (adjustment_) page.paragraph("These runs use the particles before their adjustment.");
        if (!prepared_) return page.table(prediction_table(fit_, prediction));
        const auto add_bands = [&](const std::vector<results::Band>& bands, const results::Figure& heading) {
            for (results::Figure& drawing : draw_trajectories(observation_panels(fit_.observations, bands),
                                                              prepared_->study.model.timeline(), heading, footnote_))
                add(page, std::move(drawing));
        };
        if (can_run) {
            add_bands(prediction.fresh, {"fresh-runs", "The data against fresh runs",
                                         "New runs at the posterior's parameters, surveyed as the field was. Observed "
                                         "prevalences have their 95% intervals."});
        }
        add_bands(prediction.replayed, {"replays", "The data against the accepted runs",
                                        "These runs were chosen for lying near the data, so they flatter the fit."});
    }

    void add_validation(results::ReportPage& page, const abc::Validation& validation) {
        const results::Document document = results::validation_document(fit_, validation);
        page.list(document.conclusions);
        page.table(document.tables.front());
        page.paragraph(
            "A prediction error of 0 is perfect, and 1 is no better than the prior. Coverage should be near 0.5 and "
            "0.95. A small rank_p shows a biased "
            "posterior, and a small fit_p data that the model cannot produce. Shrinkage is the share of the prior's "
            "variance that a survey removes.");
        page.list(document.messages.notes);
        add(page, results::validation_plot(fit_, validation));
    }

    void add_method(results::ReportPage& page) {
        page.heading("How it was made");
        if (prepared_) add(page, results::draw(diagram_of(prepared_->study)));
        if (fit_.prior) {
            results::Table priors{"priors", "Priors", {"parameter", "prior"}};
            for (std::size_t p = 0; p < fit_.parameters.size(); ++p)
                priors.rows.push_back({fit_.parameters[p], (*fit_.prior)[p].text()});
            for (const priors::Constraint& constraint : fit_.prior->constraints())
                priors.rows.push_back({"(constraint)", constraint.text});
            page.table(priors);
        }
        if (!prepared_) return page.paragraph("The simulations were made elsewhere, so this file cannot repeat them.");
        std::vector<std::string> readings;
        for (const study::Dataset& dataset : prepared_->study.data) readings.push_back(dataset.survey.reading);
        page.list(readings);
        page.paragraph("This command repeats the run. The results file keeps a copy of every input, under /inputs.");
        page.command(results::command_for(file_.manifest));
    }

    const Context& context_;
    inference::Adjustment adjustment_;
    results::FitFile file_;
    const inference::Fit& fit_;
    inference::Posterior posterior_;
    std::optional<double> threshold_;  ///< the tightest
    std::optional<PreparedStudy> prepared_;
    std::string footnote_;
};

}  // namespace

results::Document report(const ReportRequest& request, const Context& context) {
    const std::string path = request.output.empty()
                                 ? std::filesystem::path(request.table.fit).replace_extension(".html").string()
                                 : request.output;
    results::check_output(path, request.figures.force, {request.table.fit});
    Reporter reporter(request, context);
    const std::string html = reporter.html();
    results::Document document{.messages = {{}, reporter.warnings}};
    request.figures.save(reporter.drawings, document.messages);
    results::write_whole_file(path, html, request.figures.force);
    document.messages.notes.push_back(fmt::format("Wrote {}.", path));
    return document;
}

}  // namespace isard::workflows

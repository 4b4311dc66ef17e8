#include "results/tables/comparison.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "results/report/diagnostics.hpp"
#include "support/words.hpp"

namespace isard::results {
namespace {

Table probability_table(const std::vector<abc::CandidateModel>& models, const abc::Comparison& comparison) {
    Table table{
        "models", "Model probabilities", {"threshold", "model", "simulations", "accepted", "tolerance", "probability"}};
    for (const abc::Comparison::ModelProbabilities& row : comparison.by_threshold) {
        for (std::size_t m = 0; m < models.size(); ++m) {
            table.rows.push_back({row.threshold, models[m].name, models[m].fit->simulations, row.accepted[m],
                                  row.tolerance, Number{row.probabilities[m], 3}});
        }
    }
    return table;
}

Table confusion_table(const std::vector<abc::CandidateModel>& models, const abc::Comparison& comparison) {
    Table table{"confusion", "The model chosen for data simulated by each", {"simulated by"}};
    for (std::size_t m = 0; m < models.size(); ++m) {
        table.columns.push_back(models[m].name);
        std::vector<Value>& row = table.rows.emplace_back(1, models[m].name);
        row.insert(row.end(), comparison.confusion[m].begin(), comparison.confusion[m].end());
    }
    return table;
}

std::vector<std::string> comparison_conclusions(const std::vector<abc::CandidateModel>& models,
                                                const abc::Comparison& comparison) {
    const std::vector<double>& probabilities = comparison.by_threshold.front().probabilities;
    const auto best = static_cast<std::size_t>(std::ranges::max_element(probabilities) - probabilities.begin());
    std::vector conclusions{
        fmt::format("The likeliest model is {}, with the probability {:.2g}.", models[best].name, probabilities[best])};
    std::size_t right = 0;
    std::size_t trials = 0;
    for (std::size_t m = 0; m < models.size(); ++m) {
        right += comparison.confusion[m][m];
        trials = std::accumulate(comparison.confusion[m].begin(), comparison.confusion[m].end(), trials);
    }
    if (trials > 0) {
        conclusions.push_back(fmt::format(
            "For simulated surveys the right model was chosen in {} of {} trials; by chance alone it would be {}.",
            right, trials, trials / models.size()));
    }
    return conclusions;
}

Messages comparison_messages(const std::vector<abc::CandidateModel>& models, const abc::Comparison& comparison) {
    Messages messages;
    for (std::size_t m = 0; m < models.size(); ++m) {
        for (const std::string& warning : messages_for(comparison.fit_diagnostics[m]).warnings)
            messages.warnings.push_back(models[m].name + ": " + warning);
    }
    messages.add(messages_for(comparison.diagnostics));
    messages.notes.push_back(
        fmt::format("The distance is {}, and the models were taken as equally likely beforehand. A "
                    "model's probability also depends on how wide its priors are.",
                    comparison.distance));
    if (comparison.is_rough) {
        messages.warnings.push_back(
            fmt::format("No model has more than {} within the tolerance, so the probabilities are rough.",
                        count_of(std::ranges::max(comparison.by_threshold.front().accepted), "simulation")));
    }
    return messages;
}

}  // namespace

Document comparison_document(const std::vector<abc::CandidateModel>& models, const abc::Comparison& comparison) {
    return {{probability_table(models, comparison), confusion_table(models, comparison)},
            comparison_conclusions(models, comparison),
            comparison_messages(models, comparison)};
}

}  // namespace isard::results

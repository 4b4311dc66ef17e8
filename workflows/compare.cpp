#include "workflows/compare.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "abc/comparison.hpp"
#include "workflows/run/open_fit.hpp"

namespace isard::workflows {

results::Document compare(const CompareRequest& request, const Context& context) {
    std::vector<results::FitFile> files;
    for (const std::string& path : request.fits) {
        if (std::ranges::count(request.fits, path) > 1)
            throw InputError(fmt::format("'{}' is given twice", path), "give each fit once");
        files.push_back(open_fit(path, context));
    }
    std::vector<abc::CandidateModel> candidates(files.size());
    std::ranges::transform(files, candidates.begin(), [](const results::FitFile& file) {
        return abc::CandidateModel{file.path, &file.fit, file.table.get()};
    });
    const std::optional<abc::Distance> distance =
        request.distance.empty() ? std::nullopt : std::optional(abc::parse_distance(request.distance));
    const abc::Comparison found = abc::compare(candidates, {request.thresholds, distance, request.trials.value_or(100),
                                                            request.seed.value_or(1), context.threads});

    results::Table models{
        "models", "Model probabilities", {"threshold", "model", "simulations", "accepted", "tolerance", "probability"}};
    for (const abc::Comparison::ModelProbabilities& row : found.by_threshold) {
        for (std::size_t m = 0; m < files.size(); ++m) {
            models.rows.push_back({row.threshold, files[m].path, files[m].fit.simulations, row.accepted[m],
                                   row.tolerance, results::Number{row.probabilities[m], 3}});
        }
    }
    results::Table confusion{"confusion", "The model chosen for data simulated by each", {"simulated by"}};
    std::ranges::copy(request.fits, std::back_inserter(confusion.columns));
    std::size_t right = 0;
    std::size_t trials = 0;
    for (std::size_t m = 0; m < files.size(); ++m) {
        confusion.rows.push_back({files[m].path});
        confusion.rows.back().insert(confusion.rows.back().end(), found.confusion[m].begin(), found.confusion[m].end());
        right += found.confusion[m][m];
        trials = std::accumulate(found.confusion[m].begin(), found.confusion[m].end(), trials);
    }
    results::Document document{{std::move(models), std::move(confusion)}, {}, found.messages};
    const std::vector<double>& probabilities = found.by_threshold.front().probabilities;
    const auto best = static_cast<std::size_t>(std::ranges::max_element(probabilities) - probabilities.begin());
    document.conclusions.push_back(
        fmt::format("The likeliest model is {}, with the probability {:.2g}.", files[best].path, probabilities[best]));
    if (trials > 0) {
        document.conclusions.push_back(fmt::format(
            "For simulated surveys the right model was chosen in {} of {} trials; by chance alone it would be {}.",
            right, trials, trials / files.size()));
    }
    return document;
}

}  // namespace isard::workflows

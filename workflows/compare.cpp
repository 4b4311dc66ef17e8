#include "workflows/compare.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "abc/comparison.hpp"
#include "results/tables/comparison.hpp"
#include "study/methods.hpp"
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
    if (!request.distance.empty()) study::checked_distance(request.distance);
    return results::comparison_document(
        candidates, abc::compare(candidates, {request.thresholds, request.distance, request.trials.value_or(100),
                                              request.seed.value_or(1), context.threads}));
}

}  // namespace isard::workflows

// How often each method's 95% intervals hold the truth, and how wide they are, on surveys simulated from the chamois
// priors. All are fitted from one table of simulations.
//   coverage [SIMULATIONS [SURVEYS]]    100000 and 500 by default
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <span>

#include "abc/adjustment.hpp"
#include "abc/distances/distance.hpp"
#include "inference/ranking.hpp"
#include "support/parallel.hpp"
#include "support/statistics.hpp"
#include "workflows/run/prepared_study.hpp"

namespace isard::bench {
namespace {

struct Method {
    std::string distance;
    double threshold;
    bool is_adjusted;
};

std::vector<Method> methods_to_try() {
    std::vector<Method> methods;
    for (const char* distance : {"chi-square", "euclidean", "learned"}) {
        methods.insert(methods.end(), {{distance, 1, false}, {distance, 0.2, false}, {distance, 1, true}});
    }
    return methods;
}

inference::Block simulate_range(const inference::Problem& problem, std::uint64_t first, std::uint64_t count) {
    constexpr std::uint64_t block_size = 512;
    std::vector<inference::Block> blocks((count + block_size - 1) / block_size);
    parallel_for(blocks.size(), 0, [&](std::size_t i) {
        blocks[i] = problem.sampler->simulate(problem, {}, first + i * block_size,
                                              first + std::min(count, (i + 1) * block_size));
    });
    inference::Block all;
    for (const inference::Block& block : blocks) all.append(block);
    return all;
}

/// Judged on the survey alone: choosing by anything else would move even an exact posterior's coverage from 95%.
bool shows_outbreak(std::span<const double> survey, const std::vector<inference::Observation>& observations) {
    double positives = 0;
    double tested = 0;
    for (std::size_t i = 0; i < survey.size(); ++i) {
        if (observations[i].tested > 0) positives += survey[i];
        tested += observations[i].tested;
    }
    return positives >= 0.05 * tested;
}

/// A distance made from the pilot, with the points of all simulations.
struct Measured {
    const abc::DistanceType* type;
    std::shared_ptr<const abc::Distance> distance;
    std::vector<double> points;
};

/// For each method, a summary of each parameter.
std::vector<std::vector<Summary>> fit_survey(inference::Fit fit, std::span<const double> survey,
                                             const inference::MemoryTable& table, const inference::Block& pilot,
                                             const std::map<std::string, Measured>& by_name,
                                             const std::vector<Method>& methods) {
    for (std::size_t i = 0; i < survey.size(); ++i) fit.observations[i].value = survey[i];
    std::vector<std::vector<Summary>> found;
    inference::Diagnostics unused;
    std::vector<double> distances = table.distances();
    for (const Method& method : methods) {
        if (found.empty() || method.distance != fit.settings.distance) {
            fit.settings.distance = method.distance;
            const auto& [type, general, points] = by_name.at(method.distance);
            const std::vector<double> data = general->point_of(survey);
            const auto distance = type->is_trained ? abc::refined_on_pilot(general, data, pilot, points) : general;
            for (std::size_t row = 0; row < distances.size(); ++row) {
                if (std::isfinite(distances[row]))
                    distances[row] = distance->between(data, std::span(points).subspan(row * data.size(), data.size()));
            }
        }
        const inference::Ranking ranking(distances, method.threshold);
        inference::Particles particles =
            ranking.particles(table, fit.parameters.size(), ranking.cut(method.threshold).accepted);
        if (method.is_adjusted) abc::linear_adjustment()(particles, fit, table, survey, unused);
        found.emplace_back();
        for (const std::vector<double>& values : particles.values)
            found.back().push_back(summarise(values, particles.weights));
    }
    return found;
}

void measure(std::uint64_t simulations, std::size_t wanted) {
    const workflows::PreparedStudy bound(ISARD_SOURCE_DIR "/examples/chamois/study.toml", {});
    const inference::Fit fit = inference::empty_fit(bound.problem);
    inference::MemoryTable table;
    table.all = simulate_range(bound.problem, 0, simulations);
    const inference::Block surveys = simulate_range(bound.problem, simulations, 8 * wanted);
    std::vector<std::size_t> rows;
    for (std::size_t row = 0; row < surveys.count && rows.size() < wanted; ++row) {
        if (shows_outbreak(surveys.statistics_of(row), fit.observations)) rows.push_back(row);
    }
    const std::vector<Method> methods = methods_to_try();
    const inference::Block pilot = table.all.slice(0, std::min(table.size(), abc::pilot_size));
    std::map<std::string, Measured> by_name;
    for (const abc::DistanceType& type : abc::distance_types()) {
        inference::Diagnostics unused;
        const std::shared_ptr<const abc::Distance> distance = type.make(abc::DistanceInputs::of(fit, pilot), unused);
        by_name[std::string(type.name)] = {&type, distance, distance->points_of(table.all)};
    }
    std::vector<std::vector<std::vector<Summary>>> fits(rows.size());
    parallel_for(rows.size(), 0, [&](std::size_t i) {
        fits[i] = fit_survey(fit, surveys.statistics_of(rows[i]), table, pilot, by_name, methods);
    });

    fmt::print(
        "{} synthetic surveys with an outbreak, {} simulations. Coverage, mean width, and width over the first "
        "row's.\n\n| Method |",
        rows.size(), simulations);
    for (const std::string& name : fit.parameters) fmt::print(" {} |", name);
    fmt::print("\n|---|---|---|---|\n");
    std::vector<double> first_widths;
    for (std::size_t m = 0; m < methods.size(); ++m) {
        fmt::print("| {}, {}%{} |", methods[m].distance, methods[m].threshold,
                   methods[m].is_adjusted ? ", adjusted" : "");
        for (std::size_t p = 0; p < fit.parameters.size(); ++p) {
            std::vector<double> covered;
            std::vector<double> widths;
            for (std::size_t i = 0; i < rows.size(); ++i) {
                const double truth = surveys.parameters_of(rows[i])[p];
                const Summary& found = fits[i][m][p];
                covered.push_back(found.lower <= truth && truth <= found.upper ? 100 : 0);
                widths.push_back(found.upper - found.lower);
            }
            const double width = moments(widths).mean;
            if (m == 0) first_widths.push_back(width);
            fmt::print(" {:.1f}%, {:.3g} ({:.2f}) |", moments(covered).mean, width, width / first_widths[p]);
        }
        fmt::print("\n");
    }
}

}  // namespace
}  // namespace isard::bench

int main(int count, char** words) try {
    isard::bench::measure(count > 1 ? std::stoull(words[1]) : 100'000, count > 2 ? std::stoull(words[2]) : 500);
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}

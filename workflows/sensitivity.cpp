#include "workflows/sensitivity.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <mutex>
#include <span>

#include "analysis/frozen.hpp"
#include "analysis/limits.hpp"
#include "analysis/next_generation.hpp"
#include "analysis/replicates.hpp"
#include "results/report/figures/analysis_plots.hpp"
#include "study/survey_simulator.hpp"
#include "support/words.hpp"
#include "workflows/r0.hpp"

namespace isard::workflows {
namespace {

struct NamedQuantity {
    std::string name;
    analysis::Quantity values;
};

NamedQuantity r0_quantity(const study::Study& study, const std::string& at, Messages& messages) {
    const model::FlatModel flat = study.flatten(study.prior.names(), {});
    const bool follows_time = analysis::rates_follow_time(flat);
    if (follows_time && at.empty())
        throw InputError("the rates change with time, so the model has no single R0", "freeze them with --at TIME");
    const double time = at.empty() ? 0 : study.time_from(at);
    messages.warnings = analysis::r0_caveats(flat);
    return {follows_time ? frozen_r0_name(flat.timeline, time) : "R0",
            [matrices = analysis::NextGeneration(flat, time), width = flat.parameters.size()](
                std::span<const std::uint64_t> runs, std::span<const double> parameters) {
                std::vector<double> values(runs.size());
                for (std::size_t run = 0; run < values.size(); ++run)
                    values[run] = matrices.at(parameters.subspan(run * width, width)).r0;
                return values;
            }};
}

NamedQuantity observed_quantity(const study::Study& study, const std::string& name, const std::string& at,
                                std::uint64_t seed) {
    study.require_observable(name);
    if (at.empty())
        throw InputError(fmt::format("no time is given for {}", name), "add --at TIME; a time may be a date");
    const double time = study.time_from(at);
    const std::shared_ptr<const engine::Engine> engine =
        engine::make_engine(study.engine, study.flatten(study.prior.names(), {{name, {}, {}}}), {{time, 0}});
    return {name + " " + study::when_text(study.model.timeline(), time),
            [engine, seed](std::span<const std::uint64_t> runs, std::span<const double> parameters) {
                return engine->run({seed, runs, parameters}).values;
            }};
}

}  // namespace

results::Document sensitivity(const SensitivityRequest& request, const Context& context) {
    const study::Study study = load_setup({request.study, request.overrides}, context).setup.study;
    const std::uint64_t seed = request.seed.value_or(study.fit.seed);
    const std::size_t samples = analysis::checked_runs(request.samples.value_or(4096));
    const std::size_t runs = samples * (study.prior.size() + 3);
    analysis::require_memory_for(4 * static_cast<double>(runs));
    request.figures.check({"sensitivity"});
    results::Document document;
    const bool is_r0 = request.quantity == "R0" && std::ranges::count(study.observables(), "R0") == 0;
    const NamedQuantity quantity = is_r0 ? r0_quantity(study, request.at, document.messages)
                                         : observed_quantity(study, request.quantity, request.at, seed);
    std::mutex lock;
    std::size_t done = 0;
    const analysis::Quantity with_progress = [&](std::span<const std::uint64_t> indices,
                                                 std::span<const double> parameters) {
        std::vector<double> values = quantity.values(indices, parameters);
        const std::scoped_lock guard(lock);
        context.progress(done += values.size(), runs);
        return values;
    };
    const analysis::Sensitivity found =
        analysis::sobol_indices(study.prior, with_progress, samples, seed, context.threads);
    if (found.total.empty()) {
        throw InputError(
            fmt::format("{} has a value in under two of the {}", quantity.name, count_of(samples, "sample")),
            "use more samples, or see why runs fail with 'isard simulate' or 'isard r0'");
    }

    results::Table table{
        "sensitivity",
        "Sobol indices of " + quantity.name + ", with 95% bootstrap intervals",
        {"source", "first_order", "first_lower", "first_upper", "total", "total_lower", "total_upper"}};
    const auto add_row = [&](const std::string& name, const analysis::SobolIndex& first,
                             const analysis::SobolIndex& total) {
        table.rows.push_back({name});
        for (const double value : {first.value, first.lower, first.upper, total.value, total.lower, total.upper})
            table.rows.back().emplace_back(results::Number{value, 3});
    };
    for (std::size_t p = 0; p < study.prior.size(); ++p)
        add_row(study.prior.names()[p], found.first_order[p], found.total[p]);
    add_row("(chance)", {NAN, NAN, NAN}, found.chance);
    document.tables.push_back(std::move(table));
    document.conclusions.push_back(
        fmt::format("Over the priors it has the mean {:.4g} and the standard deviation {:.4g}, from {} ({}). Chance is "
                    "the share of "
                    "its variance that would remain if every parameter were known.",
                    found.mean, std::sqrt(found.variance), count_of(samples, "sample"), count_of(runs, "run")));
    if (found.variance == 0)
        document.messages.warnings.push_back(
            fmt::format("{} does not vary, so there is no variance to share out.", quantity.name));
    if (found.dropped > 0) {
        document.messages.warnings.push_back(
            fmt::format("{} of {} had a run without a value, and are left out, which may bias the indices.",
                        with_commas(found.dropped), count_of(samples, "sample")));
    }
    if (request.figures.is_wanted())
        request.figures.save({results::draw(results::sensitivity_plot(found, study.prior.names(), quantity.name), "")},
                             document.messages);
    return document;
}

}  // namespace isard::workflows

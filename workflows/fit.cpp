#include "workflows/fit.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <stdexcept>

#include "inference/dispatcher.hpp"
#include "results/store/journal.hpp"
#include "results/store/output_file.hpp"
#include "results/tables/posterior.hpp"
#include "study/methods.hpp"
#include "support/words.hpp"
#include "workflows/run/prepared_study.hpp"
#include "workflows/run/saved_blocks.hpp"
#include "workflows/tables.hpp"

namespace isard::workflows {
namespace {

void apply_flags(const FitRequest& request, PreparedStudy& prepared) {
    inference::Settings& settings = prepared.problem.settings;
    if (!request.method.empty()) settings.method = study::checked_method(request.method);
    if (!request.distance.empty()) settings.distance = study::checked_distance(request.distance);
    if (!request.thresholds.empty()) settings.thresholds = inference::checked_thresholds(request.thresholds);
    settings.simulations = request.simulations.value_or(settings.simulations);
    settings.seed = request.seed.value_or(settings.seed);
    prepared.problem.sampler = &study::sampler_for(settings);
    inference::check_problem(prepared.problem);
    const inference::Sampler::Description sampler = prepared.problem.sampler->description();
    if (!request.thresholds.empty() && !sampler.offers.thresholds) {
        throw InputError("only rejection by a distance has thresholds",
                         "leave out --thresholds with SMC or a likelihood");
    }
    if (request.shard.empty()) return;
    prepared.shard = results::Shard::parse(request.shard);
    if (!sampler.offers.shards)
        throw InputError(
            fmt::format("{} cannot be cut into shards, since each generation needs the last", sampler.label),
            "use mpirun");
    if (prepared.shard->count > settings.simulations)
        throw InputError("there are more shards than simulations", "use fewer shards");
}

/// What an earlier run into the same file left: its journal, its file, or both.
class Checkpoint {
public:
    Checkpoint(const FitRequest& request, const std::string& path, PreparedStudy& prepared)
        : journal_(results::Journal::path_for(path)) {
        const bool has_file = std::filesystem::exists(path);
        keeps_file_ = has_file;
        if (!request.resume && !request.force && journal_.saved_simulations() > 0) {
            throw InputError(fmt::format("an unfinished run into '{}' has saved {}", path,
                                         count_of(journal_.saved_simulations(), "simulation")),
                             "add --resume to go on with it, or --force to start again");
        }
        if (request.resume && has_file) open_file(path);
        if (request.resume && (journal_.manifest() || file_))
            adopt(journal_.manifest() ? *journal_.manifest() : file_->manifest, request, prepared);
        if (file_ && !file_->fit.is_complete) keeps_file_ = false;
        journal_.begin(prepared.manifest(), !request.resume);
    }

    /// The saved simulations, and then the live executor's, which it saves.
    inference::Executor before(inference::Executor live) {
        return [this, live = std::move(live)](const inference::BatchRequest& batch, const inference::BlockSink& sink) {
            inference::BatchRequest rest = batch;
            rest.begin = saved_.replay(batch, sink);
            if (rest.begin == rest.end) return;
            live(rest, [&](const inference::Block& block) {
                journal_.append(block);
                sink(block);
            });
        };
    }

    /// Whether the file at the path is worth more than a partial one would be.
    [[nodiscard]] bool keeps_file() const { return keeps_file_; }
    void remove() { journal_.remove(); }

private:
    void open_file(const std::string& path) {
        if (!journal_.manifest()) {
            file_ = results::FitFile::open(path, path);
            return;
        }
        // The journal's run was to replace this file, so the file counts only if that run was extending it.
        try {
            file_ = results::FitFile::open(path, path);
            const results::RunManifest& ours = *journal_.manifest();
            const bool is_same_run =
                results::differences(file_->manifest, ours).empty() && !ours.shard == !file_->manifest.shard;
            const bool is_same_size = file_->manifest.settings.simulations == ours.settings.simulations;
            if (!is_same_run || (!file_->fit.offers().extension && !is_same_size)) file_.reset();
        } catch (const InputError&) {
            file_.reset();
        }
    }

    static void adopt(const results::RunManifest& saved, const FitRequest& request, PreparedStudy& prepared) {
        inference::Settings& settings = prepared.problem.settings;
        const std::uint64_t before = saved.settings.simulations;
        if (!request.simulations) settings.simulations = before;
        if (request.thresholds.empty()) settings.thresholds = saved.settings.thresholds;
        std::vector<std::string> changed = results::differences(saved, prepared.manifest());
        const auto shard_of = [](const std::optional<results::Shard>& shard) { return shard ? shard->text() : "none"; };
        if (shard_of(saved.shard) != shard_of(prepared.shard))
            changed.push_back(fmt::format("the shard ({}, then {})", shard_of(saved.shard), shard_of(prepared.shard)));
        const bool can_grow = prepared.problem.sampler->description().offers.extension && !prepared.shard;
        if (settings.simulations < before || (settings.simulations > before && !can_grow)) {
            changed.push_back(
                fmt::format("the number of simulations ({}, then {}), which only a whole rejection run may raise",
                            before, settings.simulations));
        }
        if (changed.empty()) return;
        throw InputError(
            fmt::format("the run cannot be resumed, since this has changed: {}", listed(changed)),
            "go back to the inputs and flags that it began with, or start again with --force in place of --resume");
    }

    std::optional<inference::Block> next_saved(std::uint64_t first) {
        if (std::optional<inference::Block> block = journal_.next_saved()) return block;
        std::optional<inference::Block> block = file_ ? block_from(*file_, first) : std::nullopt;
        if (block) journal_.append(*block);
        return block;
    }

    results::Journal journal_;
    std::optional<results::FitFile> file_;
    SavedBlocks saved_{[this](std::uint64_t first) { return next_saved(first); }};
    bool keeps_file_ = false;
};

inference::Fit run_and_store(const FitRequest& request, const std::string& path, PreparedStudy& prepared,
                             const Context& context, Cluster* cluster) {
    results::OutputFile output(path, request.force || request.resume);
    try {
        Checkpoint checkpoint(request, path, prepared);
        context.announce(prepared.messages());
        const inference::Executor executor =
            checkpoint.before(cluster != nullptr ? cluster->lead(prepared.manifest(), prepared.problem, context.threads)
                                                 : inference::local_executor(prepared.problem, context.threads));
        inference::Fit fit = prepared.write_fit(executor, output.draft_path(), path, context);
        if (fit.is_complete || !checkpoint.keeps_file()) {
            output.publish();
            checkpoint.remove();
        }
        return fit;
    } catch (const std::system_error& error) {
        throw std::runtime_error(fmt::format(
            "{}\n  help: what was saved is safe; make room, and run the same command with --resume", error.what()));
    }
}

}  // namespace

results::Document fit(const FitRequest& request, const Context& context, Cluster* cluster) {
    if (request.force && request.resume)
        throw InputError("--force starts again and --resume goes on", "give only one of them");
    PreparedStudy prepared(request.study, request.overrides);
    apply_flags(request, prepared);
    const std::string stem = std::filesystem::path(request.study).stem().string() +
                             (prepared.shard ? fmt::format("-{}", prepared.shard->number) : "");
    const std::string path = request.output.empty() ? stem + ".h5" : request.output;
    std::vector<std::string> inputs;
    for (const auto& file : prepared.files.contents()) inputs.push_back(file.first);
    results::check_output(path, true, inputs);

    const inference::Fit made = run_and_store(request, path, prepared, context, cluster);
    if (!made.is_complete) {
        throw std::runtime_error(
            fmt::format("the fit was stopped, with {} saved\n  help: run the same command with --resume",
                        count_of(made.simulations, "simulation")));
    }
    const std::string stored = fmt::format("Stored {} in {}.", count_of(made.simulations, "simulation"), path);
    if (prepared.shard) return {.messages = {{stored, "'isard merge' joins the shards."}, {}}};
    context.announce({{stored}, {}});
    const results::FitFile file = results::FitFile::open(path, path);
    results::Document document =
        results::posterior_document(file.fit, inference::posterior(file.fit, *file.table, {}, {}, context.threads));
    document.messages.add(check_replays_stay_positive(file, prepared));
    return document;
}

}  // namespace isard::workflows

#pragma once

#include <optional>

#include "inference/sampler.hpp"
#include "results/store/fit_file.hpp"
#include "results/store/run_manifest.hpp"
#include "study/outside/outside_simulator.hpp"
#include "study/survey_simulator.hpp"
#include "workflows/context.hpp"

namespace isard::workflows {

/// A study, ready to be simulated. Its parts point to each other, so it stays where it is.
struct PreparedStudy {
    /// From the disk. Its settings may still be changed. An automatic step is chosen here, and goes into `flags`.
    PreparedStudy(const std::string& path, const study::Overrides& overrides, const Context& context = {},
                  const study::SimulatorCommand& command = {});
    /// From a fit's stored inputs. A manifest without a study, or from later random streams, is an InputError.
    explicit PreparedStudy(const results::RunManifest& stored, const study::SimulatorCommand& command = {});
    PreparedStudy(const PreparedStudy&) = delete;
    PreparedStudy& operator=(const PreparedStudy&) = delete;

    [[nodiscard]] results::RunManifest manifest() const;
    /// An InputError if the study has no model.
    [[nodiscard]] const study::SurveySimulator& simulator() const;
    /// Whether its surveys give the observations that the fit stored. An earlier version may have misread them.
    [[nodiscard]] bool has_data_of(const inference::Fit& fit) const;
    /// An InputError if not.
    void require_data_of(const results::FitFile& file) const;
    /// The study's, and those on a fit that cannot mean what it seems to.
    [[nodiscard]] Messages messages() const;
    /// Adds to those what runs from the priors show.
    void check_priors(const Context& context);
    /// Notes it if another part of this fit was made by another outside simulator.
    void compare_simulator(const results::RunManifest& other_part);
    /// Takes simulations from the executor, and writes them with what they show to an HDF5 file.
    inference::Fit write_fit(const inference::Executor& executor, const std::string& path,
                             const std::string& shown_path, const Context& context) const;

    InputFiles files;
    study::Overrides flags;
    study::Study study;
    /// Just one of these two is there.
    std::unique_ptr<const study::SurveySimulator> surveys;
    std::unique_ptr<const study::OutsideSimulator> outside;
    inference::Problem problem;
    std::optional<results::Shard> shard;
    /// As in the manifest.
    std::vector<double> trial_statistics;
    bool mixes_simulators = false;
};

/// The warning for a fit whose surveys this version reads in another way.
Messages misread_warning();

/// Lets a PreparedStudy show the study of a fit from later random streams, whose runs it cannot repeat.
results::RunManifest under_any_streams(results::RunManifest manifest);

/// A fit's study, with further flags. It is read even if its runs cannot be repeated.
study::Study stored_study(const results::RunManifest& manifest, const study::Overrides& overrides = {});

/// An InputError if the manifest has no study to run.
void require_study(const results::RunManifest& manifest);

}  // namespace isard::workflows

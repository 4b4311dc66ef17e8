#pragma once

#include <memory>
#include <optional>
#include <span>

#include "expr/evaluator.hpp"
#include "inference/simulator.hpp"
#include "inference/state_space_model.hpp"
#include "study/study.hpp"

namespace isard::study {

/// Runs a study's model and surveys it as the field was surveyed.
class SurveySimulator final : public inference::Simulator {
public:
    /// The study must outlive it.
    explicit SurveySimulator(const Study& study);

    [[nodiscard]] const std::vector<inference::Observation>& observations() const override { return observations_; }
    [[nodiscard]] inference::SimulationResults run(const inference::SimulationRequest& request) const override;
    void require_likelihood() const override;
    [[nodiscard]] double log_likelihood(std::span<const double> parameters, std::span<const double> values,
                                        std::span<const double> data) const override;
    void draw_survey(std::uint64_t seed, std::uint64_t index, std::span<const double> parameters,
                     std::span<double> values) const override;
    [[nodiscard]] std::unique_ptr<inference::StateSpaceModel> state_space_model() const override;

    /// The same survey, had it found these values.
    [[nodiscard]] SurveySimulator with_data(std::span<const double> values) const;
    /// Whether two runs at the same parameters may differ.
    [[nodiscard]] bool is_random() const { return is_random_; }
    /// The study's, kept since every filter needs them.
    [[nodiscard]] const std::vector<double>& observation_times() const { return times_; }
    /// One for each observation, in order of time. Their outputs are the series.
    [[nodiscard]] std::span<const engine::OutputPoint> output_points() const { return engine_->output_points(); }
    /// The observation at that output point.
    [[nodiscard]] std::size_t observation_at(std::size_t point) const { return observation_of_[point]; }
    /// The model's value as the observation expects it: for prevalence, times the number tested.
    [[nodiscard]] double expected(std::size_t observation, double value) const;

    [[nodiscard]] const Study& study() const { return study_; }
    [[nodiscard]] const ObservationModel& noise_of(std::size_t observation) const {
        return dataset_of(observation).observation_model;
    }
    /// That of each observation's noise, for one run.
    [[nodiscard]] std::vector<double> noise_arguments(std::span<const double> parameters) const;
    /// Its label, with its file and line.
    [[nodiscard]] std::string row_name(std::size_t observation) const;
    [[nodiscard]] const inference::RunCost& cost() const { return run_cost_; }
    /// Whether its runs may use the ODE solver, whose last digits can differ between versions.
    [[nodiscard]] bool uses_solver() const { return uses_solver_; }

    /// What the observations measure, each once, in order of first use.
    [[nodiscard]] const std::vector<model::OutputRequest>& series() const { return series_; }
    /// Parameters with priors that no rate, starting value, event, observation or noise depends on.
    [[nodiscard]] const std::vector<std::string>& unused_parameters() const { return unused_; }
    /// The engine's warnings on these runs.
    [[nodiscard]] std::vector<engine::RunError> warnings(const inference::SimulationRequest& request) const;

private:
    class Observer;
    class StateSpace;
    [[nodiscard]] const Dataset& dataset_of(std::size_t observation) const {
        return study_.data[dataset_of_[observation]];
    }
    /// Why that expected value cannot be surveyed, with its place, or nothing.
    [[nodiscard]] std::string why_invalid(std::size_t observation, double expected, double argument) const;
    /// An InputError if the noise cannot give some observed value.
    void require_possible_values() const;
    /// An InputError if data without noise are not counts of a random process.
    void require_counts_where_noiseless() const;
    /// Each dataset's noise's argument, for one run.
    [[nodiscard]] std::vector<double> observation_arguments(std::span<const double> parameters) const;
    void check_observation_arguments(const model::FlatModel& flat) const;

    const Study& study_;
    std::vector<inference::Observation> observations_;
    std::vector<std::size_t> dataset_of_;      ///< for each observation
    std::vector<std::size_t> observation_of_;  ///< for each output point
    std::vector<model::OutputRequest> series_;
    std::vector<std::string> unused_;
    std::optional<expr::Evaluator> arguments_;
    std::optional<std::vector<double>> fixed_arguments_;
    std::vector<double> times_;
    bool is_random_ = false;
    bool uses_solver_ = false;
    std::vector<bool> is_count_;  ///< for each series
    inference::RunCost run_cost_;
    std::shared_ptr<const engine::Engine> engine_;
};

/// Such as "seropositive [young, male]".
std::string series_name(const model::OutputRequest& output);
/// Such as "on 2005-10-15" or "at time 12".
std::string when_text(const Timeline& timeline, double time);
/// With its place and its time.
std::string describe(const engine::RunError& run_error, const Timeline& timeline);

}  // namespace isard::study

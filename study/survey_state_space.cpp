// A study as a state-space model, for the particle filter.
#include <fmt/core.h>

#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "engine/ensemble.hpp"
#include "inference/state_space_model.hpp"
#include "study/interval_seed.hpp"
#include "study/survey_simulator.hpp"

namespace isard::study {

class SurveySimulator::StateSpace final : public inference::StateSpaceModel {
public:
    explicit StateSpace(const SurveySimulator& simulator)
        : simulator_(simulator), point_of_(simulator.observations_.size()) {
        for (std::size_t point = 0; point < point_of_.size(); ++point)
            point_of_[simulator.observation_at(point)] = point;
    }

    [[nodiscard]] bool is_random() const override { return simulator_.is_random_; }
    [[nodiscard]] std::size_t time_count() const override { return simulator_.times_.size(); }
    [[nodiscard]] std::span<const std::size_t> in_order_of_time() const override { return simulator_.observation_of_; }
    [[nodiscard]] inference::RunCost run_cost() const override { return simulator_.run_cost_; }

    [[nodiscard]] std::vector<Source> sources() const override {
        std::vector<Source> sources;
        for (const Dataset& dataset : simulator_.study_.data) {
            sources.push_back({fmt::format("{} in {}", dataset.block.source.observable, dataset.block.source.path),
                               {},
                               dataset.observation_model.kind != ObservationModel::Kind::none});
        }
        for (std::size_t i = 0; i < point_of_.size(); ++i) sources[simulator_.dataset_of_[i]].observations.push_back(i);
        return sources;
    }

    [[nodiscard]] std::string describe(std::size_t observation) const override {
        return simulator_.row_name(observation);
    }

    [[nodiscard]] std::unique_ptr<inference::ProcessEnsemble> start(std::span<const double> parameters,
                                                                    std::uint64_t seed, std::uint64_t first_stream,
                                                                    std::size_t size) const override {
        std::vector<std::uint64_t> indices(size);
        std::iota(indices.begin(), indices.end(), first_stream);
        std::vector<double> repeated;
        for (std::size_t slot = 0; slot < size; ++slot)
            repeated.insert(repeated.end(), parameters.begin(), parameters.end());
        engine::Ensemble ensemble(*simulator_.engine_, {interval_seed(seed, 0), indices, repeated});
        return std::make_unique<Runs>(*this, std::move(ensemble), seed, std::move(indices),
                                      simulator_.observation_arguments(parameters));
    }

    [[nodiscard]] std::unique_ptr<inference::ObservationDensity> density(
        std::span<const double> parameters) const override {
        return std::make_unique<Density>(simulator_, simulator_.observation_arguments(parameters));
    }

private:
    class Runs final : public inference::ProcessEnsemble {
    public:
        Runs(const StateSpace& model, engine::Ensemble ensemble, std::uint64_t seed, std::vector<std::uint64_t> indices,
             std::vector<double> arguments)
            : model_(model),
              simulator_(model.simulator_),
              ensemble_(std::move(ensemble)),
              seed_(seed),
              indices_(std::move(indices)),
              arguments_(std::move(arguments)) {}

        std::span<const std::size_t> advance() override {
            if (interval_ > 0) ensemble_.reseed(interval_seed(seed_, interval_), indices_);
            ensemble_.advance_to(simulator_.times_.at(interval_++));
            if (!failure_ && !ensemble_.failures().empty())
                failure_ = study::describe(ensemble_.failures().front(), simulator_.study_.model.timeline());
            const std::size_t first = std::exchange(reached_, ensemble_.reached());
            return model_.in_order_of_time().subspan(first, reached_ - first);
        }

        void expect(std::size_t observation, std::span<double> expected) override {
            const ObservationModel& noise = simulator_.dataset_of(observation).observation_model;
            const double tested = simulator_.observations_[observation].tested;
            const double argument = arguments_[simulator_.dataset_of_[observation]];
            for (std::size_t slot = 0; slot < expected.size(); ++slot) {
                expected[slot] = noise.expected(ensemble_.value(slot, model_.point_of_[observation]), tested);
                if (noise.is_valid(expected[slot], tested, argument)) continue;
                if (!failure_) failure_ = simulator_.why_invalid(observation, expected[slot], argument);
                expected[slot] = std::numeric_limits<double>::quiet_NaN();
            }
        }

        void reorder(std::span<const std::size_t> ancestors) override { ensemble_.reorder(ancestors); }

        [[nodiscard]] std::vector<double> trajectory(std::size_t slot) const override {
            const std::vector<double> values = ensemble_.trajectory(slot);
            std::vector<double> expected(values.size());
            for (std::size_t i = 0; i < values.size(); ++i)
                expected[i] = simulator_.expected(i, values[model_.point_of_[i]]);
            return expected;
        }

        [[nodiscard]] const std::optional<std::string>& first_failure() const override { return failure_; }

    private:
        const StateSpace& model_;
        const SurveySimulator& simulator_;
        engine::Ensemble ensemble_;
        std::uint64_t seed_;
        std::vector<std::uint64_t> indices_;
        std::vector<double> arguments_;
        std::size_t interval_ = 0;
        std::size_t reached_ = 0;
        std::optional<std::string> failure_;
    };

    class Density final : public inference::ObservationDensity {
    public:
        Density(const SurveySimulator& simulator, std::vector<double> arguments)
            : simulator_(simulator), arguments_(std::move(arguments)) {}

        void add_logs(std::size_t observation, std::span<const double> expected,
                      std::span<double> logs) const override {
            const inference::Observation& observed = simulator_.observations_[observation];
            simulator_.dataset_of(observation)
                .observation_model.add_log_probabilities(observed.value, expected, observed.tested,
                                                         arguments_[simulator_.dataset_of_[observation]], logs);
        }

        [[nodiscard]] inference::TailProbabilities tails(std::size_t observation, double expected) const override {
            const inference::Observation& observed = simulator_.observations_[observation];
            return simulator_.dataset_of(observation)
                .observation_model.tails(observed.value, expected, observed.tested,
                                         arguments_[simulator_.dataset_of_[observation]]);
        }

    private:
        const SurveySimulator& simulator_;
        std::vector<double> arguments_;
    };

    const SurveySimulator& simulator_;
    std::vector<std::size_t> point_of_;  ///< for each observation
};

void SurveySimulator::require_counts_where_noiseless() const {
    const std::string give_noise = "give these data a noise, such as noise = \"normal(5)\" or noise = \"poisson\"";
    for (std::size_t point = 0; point < observations_.size(); ++point) {
        const std::size_t i = observation_at(point);
        const ObservationModel& noise = dataset_of(i).observation_model;
        if (noise.kind != ObservationModel::Kind::none) continue;
        if (study_.engine == engine::Kind::ode) {
            throw InputError(noise.place,
                             "an ODE's values are continuous, so without noise the data have no likelihood",
                             give_noise + "; or, for counts without error, use the exact or the binomial engine");
        }
        if (observations_[i].tested == 0 && is_count_[output_points()[point].output]) continue;
        throw InputError(noise.place,
                         fmt::format("{} is a continuous value, not a count, so without noise it has no likelihood",
                                     observations_[i].series),
                         give_noise);
    }
    for (const Dataset& dataset : study_.data) {
        for (const data::Record& record : dataset.survey.records) {
            if (dataset.observation_model.kind != ObservationModel::Kind::none ||
                record.value == std::floor(record.value))
                continue;
            throw InputError(
                record.place,
                fmt::format("{} is not a whole number, so without noise it has no likelihood", record.value),
                "correct it, or " + give_noise);
        }
    }
}

std::unique_ptr<inference::StateSpaceModel> SurveySimulator::state_space_model() const {
    require_counts_where_noiseless();
    require_possible_values();
    return std::make_unique<StateSpace>(*this);
}

}  // namespace isard::study

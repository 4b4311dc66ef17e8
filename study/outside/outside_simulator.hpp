#pragma once

#include <chrono>
#include <exception>
#include <mutex>

#include "inference/simulator.hpp"
#include "study/outside/batch_sizer.hpp"
#include "study/outside/child_process.hpp"
#include "study/outside/exchange.hpp"
#include "study/outside/simulator_command.hpp"
#include "study/study.hpp"

namespace isard::study {

/// Another program as the simulator of a study that has statistics in place of a model.
/// Each call of run() starts it once. Any fault of it is an InputError, which also ends the other threads' calls.
class OutsideSimulator final : public inference::Simulator {
public:
    /// Without a command it gives the observations, and run() is refused.
    OutsideSimulator(const Study& study, SimulatorCommand command);

    [[nodiscard]] const std::vector<inference::Observation>& observations() const override { return observations_; }
    [[nodiscard]] inference::SimulationResults run(const inference::SimulationRequest& request) const override;
    [[nodiscard]] std::optional<inference::PartSize> part_size() const override;

    /// The columns of the program's input, after the seed.
    [[nodiscard]] const std::vector<std::string>& parameter_names() const { return parameter_names_; }
    /// A note with the first things that it wrote to standard error, if it did.
    [[nodiscard]] Messages messages() const;

private:
    using Clock = std::chrono::steady_clock;

    [[nodiscard]] BatchInput input_for(const inference::SimulationRequest& request) const;
    [[nodiscard]] std::vector<double> simulate(const BatchInput& input) const;
    void require_success(const ChildResult& result, const BatchInput& input) const;
    [[noreturn]] void refuse(const std::string& problem, const std::string& hint, const ChildResult& result) const;
    [[nodiscard]] bool must_give_way() const;

    SimulatorCommand command_;
    std::size_t fitted_count_;
    std::vector<std::string> parameter_names_;
    priors::Formulas parameter_values_;  ///< from the fitted ones
    std::vector<std::string> statistic_names_;
    std::vector<inference::Observation> observations_;

    mutable std::mutex lock_;
    mutable BatchSizer sizer_;
    mutable std::string first_errors_;
    mutable std::exception_ptr fault_;
    mutable Clock::time_point fault_time_;
};

}  // namespace isard::study

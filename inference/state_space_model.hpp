// A model as a particle filter sees it: a hidden process that can be run from one observation time to the next, and the
// density of each observation given that process.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace isard::inference {

/// Runs at one set of parameters, each in a slot. Observations are numbered as the simulator numbers them.
class ProcessEnsemble {
public:
    virtual ~ProcessEnsemble() = default;

    /// Goes on to the next observation time, and returns the observations that are now due. There may be none.
    virtual std::span<const std::size_t> advance() = 0;
    /// What each slot expects of an observation that is due, before noise. NaN for a run that has failed.
    virtual void expect(std::size_t observation, std::span<double> expected) = 0;
    /// Gives slot i the run in slot ancestors[i].
    virtual void reorder(std::span<const std::size_t> ancestors) = 0;
    /// What the slot's run expected of every observation. All must have been due.
    [[nodiscard]] virtual std::vector<double> trajectory(std::size_t slot) const = 0;
    /// Why the first run to fail did so.
    [[nodiscard]] virtual const std::optional<std::string>& first_failure() const = 0;
};

/// The probabilities that a survey gives less than what was observed, and more.
struct TailProbabilities {
    double below = 0;
    double above = 0;
};

/// The observations' distributions at one set of parameters.
class ObservationDensity {
public:
    virtual ~ObservationDensity() = default;

    /// Adds to each log the log-density of the observation given that expected value; minus infinity for NaN.
    virtual void add_logs(std::size_t observation, std::span<const double> expected, std::span<double> logs) const = 0;
    [[nodiscard]] virtual TailProbabilities tails(std::size_t observation, double expected) const = 0;
};

/// Rough figures for one run. They come from the model alone, since a clock would make a fit unrepeatable.
struct RunCost {
    double values = 1;      ///< that an ensemble holds
    double operations = 1;  ///< each takes a nanosecond or less
};

/// Many threads may use it at once.
class StateSpaceModel {
public:
    /// Observations that share an observation model.
    struct Source {
        std::string name;
        std::vector<std::size_t> observations;
        bool has_noise = true;
    };

    virtual ~StateSpaceModel() = default;

    /// If not, one run of the simulator gives the likelihood.
    [[nodiscard]] virtual bool is_random() const = 0;
    /// How often an ensemble advances.
    [[nodiscard]] virtual std::size_t time_count() const = 0;
    [[nodiscard]] virtual std::span<const std::size_t> in_order_of_time() const = 0;
    [[nodiscard]] virtual RunCost run_cost() const = 0;
    [[nodiscard]] virtual std::vector<Source> sources() const = 0;
    /// Its label, with its file and line.
    [[nodiscard]] virtual std::string describe(std::size_t observation) const = 0;

    /// Slot i has the random streams of the index `first_stream` + i. The result must not outlive this model.
    [[nodiscard]] virtual std::unique_ptr<ProcessEnsemble> start(std::span<const double> parameters, std::uint64_t seed,
                                                                 std::uint64_t first_stream,
                                                                 std::size_t size) const = 0;
    [[nodiscard]] virtual std::unique_ptr<ObservationDensity> density(std::span<const double> parameters) const = 0;
};

}  // namespace isard::inference

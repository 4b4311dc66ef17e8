// A model as a particle filter sees it: a hidden process that can be run from one observation time to the next, and the
// density of each observation given that process.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>
#include "inference/simulator.hpp"

namespace isard::inference {

/// What some runs expect of one observation, or one run of several. `values` are before noise, and NaN if it failed.
struct Expectations {
    void resize(std::size_t size) {
        values.resize(size, std::numeric_limits<double>::quiet_NaN());
        noise_arguments.resize(size, std::numeric_limits<double>::quiet_NaN());
    }

    std::vector<double> values;
    std::vector<double> noise_arguments;
};

/// Runs of one unit at one set of parameters, each in a slot. Observations are numbered as the simulator numbers them.
class ProcessEnsemble {
public:
    virtual ~ProcessEnsemble() = default;

    /// Goes on to the next observation time, and returns the observations that are now due. There may be none.
    virtual std::span<const std::size_t> advance() = 0;
    /// What each slot expects of an observation that is due.
    virtual void expect(std::size_t observation, Expectations& expected) = 0;
    /// Gives slot i the run in slot ancestors[i]. There are then as many slots as ancestors.
    virtual void reorder(std::span<const std::size_t> ancestors) = 0;
    /// What the slot's run expected of each of the unit's observations. All must have been due.
    [[nodiscard]] virtual Expectations trajectory(std::size_t slot) const = 0;
    /// Why the first run to fail did so.
    [[nodiscard]] virtual const std::optional<std::string>& first_failure() const = 0;
};

/// The probabilities that a survey gives less than what was observed, and more.
struct TailProbabilities {
    double below = 0;
    double above = 0;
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

    /// A population whose process is independent of the others', given the parameters. There is at least one.
    struct Unit {
        std::size_t first_observation = 0;  ///< its own are numbered in a row
        std::size_t observation_count = 0;
        std::size_t first_time = 0;  ///< among the observation times of all units, one unit after another
        std::size_t time_count = 0;  ///< how often its ensemble advances
    };

    virtual ~StateSpaceModel() = default;

    /// If not, run() gives the likelihood.
    [[nodiscard]] virtual bool is_random() const = 0;
    [[nodiscard]] virtual const std::vector<Unit>& units() const = 0;
    [[nodiscard]] std::size_t time_count() const { return units().back().first_time + units().back().time_count; }
    /// The observations of the first unit, then of the second, ...
    [[nodiscard]] virtual std::span<const std::size_t> in_order_of_time() const = 0;
    /// Whether a process or a noise depends on that parameter. If not, it acts only through priors.
    [[nodiscard]] virtual bool reads(std::size_t parameter) const = 0;
    /// The values of its largest unit, and the operations of all.
    [[nodiscard]] virtual RunCost run_cost() const = 0;
    [[nodiscard]] virtual std::vector<Source> sources() const = 0;
    /// Its label, with its file and line.
    [[nodiscard]] virtual std::string describe(std::size_t observation) const = 0;

    /// Slot i has the random streams of the index `first_stream` + i, which differ between units. The result must not
    /// outlive this model.
    [[nodiscard]] virtual std::unique_ptr<ProcessEnsemble> start(std::size_t unit, std::span<const double> parameters,
                                                                 std::uint64_t seed, std::uint64_t first_stream,
                                                                 std::size_t size) const = 0;
    /// Whole runs of one unit, without a survey.
    [[nodiscard]] virtual SimulationResults run(std::size_t unit, const SimulationRequest& request) const = 0;

    /// Adds to each log the log-density of the observation given that expected value; minus infinity for NaN.
    virtual void add_logs(std::size_t observation, std::span<const double> expected,
                          std::span<const double> noise_arguments, std::span<double> logs) const = 0;
    [[nodiscard]] virtual TailProbabilities tails(std::size_t observation, double expected,
                                                  double noise_argument) const = 0;
};

}  // namespace isard::inference

#pragma once

#include <cmath>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace isard::inference {

class StateSpaceModel;

/// One observed statistic.
struct Observation {
    std::string label;  ///< reads well in a sentence, such as "seropositive [young] on 2005-10-15"
    double value = 0;   ///< the positives, or the measured value
    double weight = 1;
    double tested = 0;   ///< above 0 for a prevalence row, which has negatives too
    std::string series;  ///< shared by the observations of one quantity, such as "seropositive [young]"
    double time = std::numeric_limits<double>::quiet_NaN();
    std::string unit;  ///< empty in a study without units
};

std::vector<double> values_of(const std::vector<Observation>& observations);

/// One observation's part in a distance that is a sum of such parts. It is never negative.
using DistanceTerm = double (*)(const Observation& observed, double simulated);

struct Failure {
    std::uint64_t index = 0;  ///< the simulation's
    std::string message;      ///< with the line and the time; the sampler adds the parameters' values
};

/// Simulations to run. Each depends only on the seed, its index and its parameters.
struct SimulationRequest {
    std::uint64_t seed = 0;
    std::span<const std::uint64_t> indices;  ///< each below 2^48
    std::span<const double> parameters;      ///< those of the first run, then of the second, ...
    /// If false, the statistics are the model's own values, before noise; for prevalence, that times `tested`.
    bool draw_survey = true;
    /// If there is a term, a run may stop early once its terms so far add up to more than the cutoff. Other runs must
    /// not change.
    DistanceTerm term = nullptr;
    double cutoff = std::numeric_limits<double>::infinity();

    [[nodiscard]] bool may_stop_early() const { return term != nullptr && std::isfinite(cutoff); }
};

struct SimulationResults {
    /// One for each observation, for the first run, then the second, ... A run that failed or stopped early holds a
    /// NaN.
    std::vector<double> statistics;
    std::vector<Failure> failures;  ///< in the request's order; runs that stopped early are not among them
    /// Without `draw_survey`, a simulator whose noise has arguments gives one beside each statistic.
    std::vector<double> noise_arguments;
};

/// How many simulations to make in one call.
struct PartSize {
    std::uint64_t wanted = 1;
    std::uint64_t smallest = 1;  ///< it does not pay to cut a part below this, even near the end of the work
    std::uint64_t multiple = 1;
};

/// Parameters in, statistics out. Each function uses the calling thread alone, and many threads may call at once.
class Simulator {
public:
    virtual ~Simulator() = default;

    [[nodiscard]] virtual const std::vector<Observation>& observations() const = 0;
    [[nodiscard]] virtual SimulationResults run(const SimulationRequest& request) const = 0;
    /// For a simulator whose every call has a cost of its own. Without it, calls are sized to fill the engines' lanes.
    [[nodiscard]] virtual std::optional<PartSize> part_size() const { return std::nullopt; }

    /// Throws an InputError that says why, unless the two functions below work.
    virtual void require_likelihood() const;
    /// If so, the parameters do not tell a run's noise, and its `values` below are followed by its noise's arguments.
    [[nodiscard]] virtual bool noise_follows_state() const { return false; }
    /// The sum of weight * log P(data | the model's values), for one run made without `draw_survey`.
    [[nodiscard]] virtual double log_likelihood(std::span<const double> parameters, std::span<const double> values,
                                                std::span<const double> data) const;
    /// Turns the first of one run's `values` into the statistics that `draw_survey` would have given it.
    virtual void draw_survey(std::uint64_t seed, std::uint64_t index, std::span<const double> parameters,
                             std::span<double> values) const;

    /// For a particle filter. It must not outlive the simulator. An InputError says why there is none.
    [[nodiscard]] virtual std::unique_ptr<StateSpaceModel> state_space_model() const;
};

}  // namespace isard::inference

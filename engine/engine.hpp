#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "model/flat_model.hpp"

namespace isard::engine {

enum class Kind { binomial, exact, ode };
/// An unknown name is an InputError at `place`.
Kind parse_kind(std::string_view name, const Place& place = {});
std::string_view kind_name(Kind kind);

/// One value to report: an output of the flat model, at a time.
struct OutputPoint {
    double time = 0;
    std::size_t output = 0;
    std::optional<double> since;  ///< if given, the value is the output's increase since that earlier time
};

/// Something that went wrong in one run.
struct RunError {
    /// The last three are warnings. After an underflow, an amount grows back that the solver had to hold at its
    /// smallest.
    enum class Kind { other, out_of_steps, negative, underflow, shortfall };
    std::size_t run = 0;  ///< its position in the batch
    double time = 0;
    Place place;
    std::string problem;  ///< such as "the rate of 'infection' from S[adult] is -0.2"
    Kind kind = Kind::other;
    std::size_t count = 1;  ///< of rows that fell short; the rest describes the first
};

/// Simulations to run. Each depends only on the seed, its index and its parameters.
struct Batch {
    std::uint64_t seed = 0;
    std::span<const std::uint64_t> indices;  ///< each below 2^48
    std::span<const double> parameters;      ///< the free parameters of the first run, then of the second, ...
    /// Optional. Told the values that a run has reported so far, it may stop the run early. It is called for a run
    /// with ever longer lists, but not necessarily after each output point, nor after the last.
    std::function<bool(std::size_t run, std::span<const double> values)> should_stop;
};

struct Results {
    /// All output points of the first run, then of the second, ... NaN from where a run failed or was stopped early.
    std::vector<double> values;
    std::vector<RunError> failures;          ///< in order of run, at most one each
    std::vector<RunError> warnings;          ///< in order of run; these runs went on
    std::vector<std::size_t> stopped_early;  ///< in order
    std::vector<RunError> shortfalls;        ///< in order of run: movements that asked for more animals than there were
};

class Increases;
class Runner;

/// Runs one flat model: whole, or with pauses through an Ensemble. run() uses the calling thread alone, and many
/// threads may call it at once. It is fastest on batches of `efficient_batch` runs or more.
class Engine {
public:
    static constexpr std::size_t efficient_batch = 512;

    virtual ~Engine() = default;
    [[nodiscard]] Results run(const Batch& batch) const;
    [[nodiscard]] std::span<const OutputPoint> output_points() const;
    /// The first version of the random streams that gives its runs.
    [[nodiscard]] int oldest_streams() const { return oldest_streams_; }

private:
    friend class Ensemble;
    friend std::unique_ptr<Engine> make_engine(Kind kind, const model::FlatModel& model,
                                               std::vector<OutputPoint> output_points);
    /// What its runners report: plain values, from which any increases are taken.
    [[nodiscard]] virtual std::span<const OutputPoint> plain_points() const = 0;
    [[nodiscard]] Results run_plain(const Batch& batch) const;
    /// Fills `results` with NaN, for the runner to report into. It is null if there are no output points.
    [[nodiscard]] std::unique_ptr<Runner> start(const Batch& batch, Results& results) const;
    [[nodiscard]] virtual std::unique_ptr<Runner> make_runner(const Batch& batch, Results& results) const = 0;

    std::shared_ptr<const Increases> increases_;  ///< null if no point asks for one
    int oldest_streams_ = 1;
};

/// The output points are in order of time, from 0. What the engine cannot honour is an InputError.
std::unique_ptr<Engine> make_engine(Kind kind, const model::FlatModel& model, std::vector<OutputPoint> output_points);

/// The vector instructions in use, such as "AVX2".
std::string vector_target();

}  // namespace isard::engine

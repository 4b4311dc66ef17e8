#pragma once

#include <functional>
#include <span>

#include "engine/engine.hpp"
#include "support/messages.hpp"
#include "workflows/context.hpp"

namespace isard::workflows {

/// Many runs of one flat model, across the cores.
struct Replicates {
    /// Every output at every time: all outputs at the first time, then at the second, ...
    static std::vector<engine::OutputPoint> output_points_at(const std::vector<double>& times, std::size_t outputs);

    /// Gets a batch's values, one run after another, on any thread. The texts that it returns go to the sink in order.
    using Digest = std::function<std::string(std::size_t first_run, std::span<const double> values)>;
    /// Failed runs give NaN and a warning. If all fail, that is an InputError.
    void run(const Context& context, Messages& messages, const Digest& digest, const TextSink& sink = {}) const;
    /// The values of all runs. More than memory is likely to hold is an InputError.
    [[nodiscard]] std::vector<double> collect(const Context& context, Messages& messages) const;

    const model::FlatModel& model;
    engine::Kind kind;
    std::vector<engine::OutputPoint> output_points;
    std::size_t runs = 1;
    std::uint64_t seed = 1;
    std::vector<double> parameters;  ///< the model's free ones, one run after another
    std::uint64_t first_index = 0;
    std::vector<std::uint64_t> indices;  ///< if given, they replace first_index
};

/// An InputError for none, or for more than an index can number.
std::size_t checked_runs(std::uint64_t runs);
/// An InputError if so many values would not fit in memory.
void require_room_for(double values);
/// Every `stride`th value, from `first` on.
std::vector<double> strided(std::span<const double> values, std::size_t first, std::size_t stride);

}  // namespace isard::workflows

#pragma once

#include <numeric>

#include "engine/ensemble.hpp"
#include "tests/engine/running.hpp"

namespace isard::engine {

using Slots = std::vector<std::size_t>;

inline Slots every_slot(std::size_t size) {
    Slots slots(size);
    std::iota(slots.begin(), slots.end(), 0);
    return slots;
}

/// An engine with a batch for it.
struct Simulations {
    Simulations(const Experiment& experiment, Kind kind, std::size_t size, std::vector<double> values = {})
        : engine(make_engine(kind, experiment.flat, experiment.output_points)),
          indices(size),
          parameters(std::move(values)) {
        std::iota(indices.begin(), indices.end(), 1000);
    }
    [[nodiscard]] Ensemble ensemble() const { return {*engine, {3, indices, parameters}}; }
    [[nodiscard]] Results whole() const { return engine->run({3, indices, parameters}); }

    std::unique_ptr<Engine> engine;
    std::vector<std::uint64_t> indices;
    std::vector<double> parameters;
};

}  // namespace isard::engine

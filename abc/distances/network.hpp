#pragma once

#include <cstdint>
#include <memory>
#include <span>

namespace isard::abc {

/// A small neural network that regresses outputs on inputs. It depends on its rows and its seed alone.
class Network {
public:
    /// Each list holds the first row's values, then the second's, ... The outputs should have a variance near 1.
    Network(std::span<const double> inputs, std::span<const double> outputs, std::size_t rows, std::uint64_t seed);
    ~Network();

    void predict(std::span<const double> input, std::span<double> output) const;

private:
    struct Weights;
    std::unique_ptr<Weights> weights_;
};

}  // namespace isard::abc

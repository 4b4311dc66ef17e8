#pragma once

#include <optional>

#include "results/tables/document.hpp"
#include "study/study.hpp"
#include "workflows/context.hpp"
#include "workflows/run/cluster.hpp"

namespace isard::workflows {

/// What is empty here is as the study says.
struct FitRequest {
    [[nodiscard]] study::SimulatorCommand command() const {
        return study::SimulatorCommand::parse(simulator, simulator_timeout);
    }

    std::string study;
    std::string output;  ///< by default the study's name with .h5, in the current folder
    study::Overrides overrides;
    std::string method;
    std::string distance;
    std::optional<std::uint64_t> simulations;
    std::optional<std::uint64_t> effective_size;
    std::optional<std::uint64_t> particles;
    std::optional<std::uint64_t> seed;
    std::vector<double> thresholds;
    std::string simulator;
    std::optional<double> simulator_timeout;
    std::string shard;
    bool force = false;
    bool resume = false;
};

/// Calibrates, stores, and gives the posterior table. If a stop is requested it saves its work and throws.
results::Document fit(const FitRequest& request, const Context& context, Cluster* cluster = nullptr);

}  // namespace isard::workflows

#pragma once

#include <memory>

#include "inference/sampler.hpp"
#include "results/store/run_manifest.hpp"
#include "study/outside/simulator_command.hpp"

namespace isard::workflows {

/// The processes that an MPI launcher started together. Rank 0 leads: it reads the inputs, deals out simulations as
/// the others come free, simulates too, and writes.
class Cluster {
public:
    /// Null, and MPI is not started, unless a launcher started several processes.
    static std::unique_ptr<Cluster> join();
    virtual ~Cluster() = default;

    [[nodiscard]] virtual bool is_leader() const = 0;
    /// Every rank must call this first. If their arguments differ, the leader gets an InputError.
    virtual void require_same(const std::vector<std::string>& arguments) = 0;
    /// For the others: simulates what the leader sends, until it ends. A request to stop is passed on to the leader.
    /// An outside simulator comes from this rank's own flag.
    virtual void serve(int threads, const study::SimulatorCommand& command) = 0;
    /// For the leader. The problem and the cluster must outlive the executor.
    virtual inference::Executor lead(const results::RunManifest& manifest, const inference::Problem& problem,
                                     int threads) = 0;
};

bool has_mpi();

}  // namespace isard::workflows

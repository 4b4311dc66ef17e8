#pragma once

#include <functional>
#include <memory>

#include "inference/block.hpp"
#include "inference/fit.hpp"
#include "results/store/run_manifest.hpp"

namespace isard::results {

/// Rises when the results file changes so that an older program would misread it.
inline constexpr std::int64_t format_version = 5;

/// Writes a results file as its fit goes. The file is whole only after finish().
class FitWriter {
public:
    /// `fit` need only have its names and observations. A failed write is a std::system_error that names `shown_path`.
    FitWriter(const std::string& path, std::string shown_path, RunManifest manifest, const inference::Fit& fit,
              int threads);
    ~FitWriter();

    /// Any thread may call it, but only one at a time.
    void append(const inference::Block& block);
    /// It may add to the fit what the stored simulations show.
    using Check = std::function<void(inference::Fit& fit, const inference::SimulationTable& table)>;
    /// A fit without a distance needs its `simulator`, which draws the noise of /posterior_predictive and is not run.
    void finish(inference::Fit& fit, const Check& check, const inference::Simulator* simulator = nullptr);

private:
    struct Open;
    std::string shown_path_;
    RunManifest manifest_;
    int threads_;
    std::unique_ptr<Open> open_;
};

}  // namespace isard::results

// Importance sampling with the prior as its proposal: each run is weighted by the likelihood of the data given that
// run. One run estimates a stochastic model's likelihood without bias, so the weighted draws target the exact posterior
// (Wilkinson 2013), but the weights collapse where the process is more random than the survey.
#include "abc/samplers/bases.hpp"
#include "inference/ranking.hpp"
#include "support/statistics.hpp"

namespace isard::abc {
namespace {

class ImportanceSampling final : public LikelihoodSampler {
public:
    [[nodiscard]] Description description() const override {
        return {.method = "rejection",
                .method_label = "rejection",
                .label = "likelihood",
                .offers = {.shards = true, .extension = true, .replays = true},
                .least_effective_size = least_effective_size};
    }

    void run(SamplerRun& run) const override { run.run_batch({0, run.problem.settings.simulations}); }

    [[nodiscard]] Particles particles(const Fit& fit, const SimulationTable& table) const override {
        const Ranking ranking(table.distances(), 100);
        std::vector<double> logs;
        for (const double distance : ranking.distances()) {
            if (distance < impossible) logs.push_back(-distance);
        }
        std::vector<double> weights = weights_from_logs(logs);
        drop_negligible(weights);
        std::erase(weights, 0.0);
        Particles weighted = ranking.particles(table, fit.parameters.size(), weights.size());
        weighted.weights = std::move(weights);
        weighted.rescale_weights();
        return weighted;
    }
};

}  // namespace

std::unique_ptr<Sampler> importance_sampler() { return std::make_unique<ImportanceSampling>(); }

}  // namespace isard::abc

// Rejection ABC (Pritchard et al. 1999), with the tolerance as a quantile of the distances (Beaumont, Zhang and Balding
// 2002). It simulates from the prior and stores every run, so the threshold can be chosen afterwards.
#include "abc/samplers/bases.hpp"

namespace isard::abc {
namespace {

class Rejection final : public DistanceSampler {
public:
    [[nodiscard]] Description description() const override {
        return {.method = "rejection",
                .method_label = "rejection",
                .label = "rejection",
                .offers = {.distance = true,
                           .thresholds = true,
                           .shards = true,
                           .extension = true,
                           .replays = true,
                           .evidence = true}};
    }

    void run_batches(SamplerRun& run, std::shared_ptr<const Distance>& /*distance*/) const override {
        run.run_batch({0, run.problem.settings.simulations});
    }
};

}  // namespace

std::unique_ptr<Sampler> rejection_sampler() { return std::make_unique<Rejection>(); }

}  // namespace isard::abc

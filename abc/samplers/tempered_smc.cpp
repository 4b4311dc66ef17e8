// Sequential Monte Carlo on a tempered likelihood (Del Moral, Doucet and Jasra 2006). After each generation its power
// rises towards 1 as far as it can while the pool keeps its effective sample size, as in Jasra et al. 2011.
#include <algorithm>
#include <cmath>

#include "abc/samplers/bases.hpp"
#include "abc/samplers/generations.hpp"
#include "support/statistics.hpp"

namespace isard::abc {
namespace {

class TemperingSchedule final : public GenerationLoop {
public:
    using GenerationLoop::GenerationLoop;

    /// A tempered posterior is not the posterior, however few particles the real one has.
    void take_whole_likelihood() {
        if (run_.fit.generations.empty()) return;
        Generation& last = run_.fit.generations.back();
        std::vector<double> weights = pool_.weights(pool_.count_that_matter(1), 1);
        drop_negligible(weights);
        last.particles = pool_.particles(weights);
        last.effective_size = effective_size(weights);
        if (last.power < 1 && run_.fit.is_complete && pool_.size() > 0)
            run_.fit.diagnostics.emplace_back(diagnostic::TemperingUnfinished{last.power, last.effective_size});
    }

private:
    /// Tempering often needs few simulations, so generations start small, and each adds one part in this many.
    static constexpr std::uint64_t growth_divisor = 4;
    /// The power is bisected on the log scale, which cannot start at 0.
    static constexpr double least_power = 1e-30;
    /// From the least power, these find it to under a hundred-thousandth of its value.
    static constexpr int bisections = 24;
    /// The pool can hold every simulation, so a generation stores a resample of this many times the target size.
    static constexpr double stored_factor = 2;
    /// At the whole likelihood it goes on to this many times the target size, which halves the Monte Carlo error.
    static constexpr double final_size_factor = 4;

    [[nodiscard]] std::uint64_t generation_size() const override { return spent_ / growth_divisor; }

    std::optional<StopReason> adapt(Generation& generation) override {
        power_ = highest_power();
        pool_.truncate(pool_.count_that_matter(power_));
        const std::vector<double> weights = pool_.weights(pool_.size(), power_);
        generation.effective_size = effective_size(weights);
        generation.tolerance = std::numeric_limits<double>::quiet_NaN();
        generation.power = power_;
        // The resample is only for plots of the progress, so its offset need not be random.
        std::vector<double> picked(weights.size());
        const auto stored = static_cast<std::size_t>(stored_factor * target_size_);
        for (const std::size_t pick : systematic_resample(weights, stored, 0.5)) ++picked[pick];
        generation.particles = pool_.particles(picked);
        proposal_ = pool_.propose(weights);
        if (power_ == 1 && generation.effective_size >= final_size_factor * target_size_)
            return StopReason::whole_likelihood;
        return std::nullopt;
    }

    [[nodiscard]] double highest_power() const {
        const auto keeps_size = [&](double power) {
            return effective_size(pool_.weights(pool_.size(), power)) >= target_size_;
        };
        if (keeps_size(1)) return 1;
        double low = std::max(power_, least_power);
        double high = 1;
        for (int i = 0; i < bisections; ++i) {
            const double middle = std::sqrt(low * high);
            if (keeps_size(middle)) {
                low = middle;
            } else {
                high = middle;
            }
        }
        return low;
    }

    double power_ = 0;
};

class TemperedSmc final : public LikelihoodSampler {
public:
    [[nodiscard]] Description description() const override {
        return {.method = "smc",
                .method_label = "SMC",
                .label = "SMC",
                .offers = {.replays = true, .generations = true},
                .least_effective_size = least_effective_size};
    }

    void run(SamplerRun& run) const override {
        TemperingSchedule schedule(run);
        schedule.run();
        schedule.take_whole_likelihood();
    }
};

}  // namespace

std::unique_ptr<Sampler> tempered_smc_sampler() { return std::make_unique<TemperedSmc>(); }

}  // namespace isard::abc

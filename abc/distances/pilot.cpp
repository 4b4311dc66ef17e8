#include "abc/distances/pilot.hpp"

#include <algorithm>
#include <utility>

namespace isard::abc {

Executor with_pilot_distances(Executor executor, Fit& fit) {
    const DistanceType& type = distance_named(fit.settings.distance);
    if (!type.needs_pilot) return executor;
    return [executor = std::move(executor), &fit, &type, distance = std::shared_ptr<const Distance>()](
               const BatchRequest& batch, const BlockSink& sink) mutable {
        const std::vector<double> observed = values_of(fit.observations);
        Block held;
        const auto release = [&] {
            if (!distance) {
                const Block pilot = held.slice(0, std::min<std::uint64_t>(held.count, pilot_size));
                distance = type.make(DistanceInputs::of(fit, pilot), fit.diagnostics);
            }
            distance->measure(held, observed);
            sink(std::exchange(held, {}));
        };
        executor(batch, [&](const Block& block) {
            held.append(block);
            if (distance || held.count >= pilot_size) release();
        });
        if (held.count > 0) release();
    };
}

}  // namespace isard::abc

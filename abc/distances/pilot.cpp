#include "abc/distances/pilot.hpp"

#include <algorithm>
#include <utility>

namespace isard::abc {

Executor with_pilot_distances(Executor executor, Fit& fit, std::shared_ptr<const Distance>& distance,
                              std::function<void(std::uint64_t)> on_held) {
    const DistanceType& type = distance_named(fit.settings.distance);
    if (!type.needs_pilot) {
        distance = type.make(DistanceInputs::of(fit, {}), fit.diagnostics);
        return executor;
    }
    return [executor = std::move(executor), on_held = std::move(on_held), &fit, &type, &distance](
               const BatchRequest& batch, const BlockSink& sink) {
        const std::vector<double> observed = values_of(fit.observations);
        Block held;
        const auto release = [&] {
            if (!distance) {
                const Block pilot = held.slice(0, std::min<std::uint64_t>(held.count, pilot_size));
                distance = type.make(DistanceInputs::of(fit, pilot), fit.diagnostics);
                // A sampler with generations refines it on those.
                if (type.is_trained && !fit.offers().generations)
                    distance =
                        refined_on_pilot(distance, distance->point_of(observed), pilot, distance->points_of(pilot));
            }
            distance->measure(held, observed);
            sink(std::exchange(held, {}));
        };
        executor(batch, [&](const Block& block) {
            held.append(block);
            if (distance || held.count >= pilot_size) {
                release();
            } else if (on_held) {
                on_held(held.count);
            }
        });
        if (held.count > 0) release();
    };
}

}  // namespace isard::abc

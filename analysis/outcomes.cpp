#include "analysis/outcomes.hpp"

#include <algorithm>
#include <cmath>

#include "support/parallel.hpp"
#include "support/statistics.hpp"

namespace isard::analysis {

std::vector<Grouping> group_trajectories(const Distances& distances, std::size_t most_clusters, int threads) {
    std::size_t different = 0;
    for (std::size_t i = 0; i < distances.size(); ++i) {
        std::size_t twin = 0;
        while (distances(i, twin) > 0) ++twin;
        different += twin == i ? 1 : 0;
    }
    most_clusters = std::min({most_clusters, different, distances.size() - 1});
    std::vector<Grouping> groupings = {{"single"}, {"complete"}, {"UPGMA"}, {"UPGMC"}, {"Ward"}, {"PAM"}};
    parallel_for(groupings.size(), std::min(thread_count(threads), 3), [&](std::size_t task) {
        const std::size_t method = groupings.size() - 1 - task;
        Grouping& grouping = groupings[method];
        grouping.labels.assign(distances.size(), 0);
        grouping.widths.assign(distances.size(), 0);
        std::optional<Tree> tree;
        if (task > 0) tree.emplace(distances, static_cast<Linkage>(method));
        for (std::size_t clusters = 2; clusters <= most_clusters; ++clusters) {
            Labels labels = tree ? tree->cut(clusters) : pam(distances, clusters);
            std::vector<double> widths = silhouettes(distances, labels);
            const double mean = moments(widths).mean;
            if (clusters == 2 || mean > std::ranges::max(grouping.mean_silhouettes)) {
                grouping.labels = std::move(labels);
                grouping.widths = std::move(widths);
            }
            grouping.mean_silhouettes.push_back(mean);
        }
    });
    return groupings;
}

InfectionSpell::InfectionSpell(std::span<const double> times, std::span<const double> present) {
    for (std::size_t i = 0; i < times.size(); ++i) {
        if (present[i] == 0) {
            if (arrival && !fade_out) fade_out = times[i];
            continue;
        }
        if (!arrival) arrival = times[i];
        if (fade_out) longest_return = std::max(longest_return, times[i] - *fade_out);
        fade_out.reset();
    }
}

FadeOut summarise_fade_out(std::span<const InfectionSpell> spells, double end, std::optional<double> quiet_span) {
    FadeOut found;
    for (const InfectionSpell& spell : spells) found.quiet_span = std::max(found.quiet_span, spell.longest_return);
    found.quiet_span = quiet_span.value_or(found.quiet_span);
    for (const InfectionSpell& spell : spells) {
        found.returned += spell.longest_return > 0 ? 1 : 0;
        if (!spell.fade_out) {
            ++(spell.arrival ? found.persisting : found.never_infected);
        } else if (end - *spell.fade_out < found.quiet_span) {
            ++found.censored;
        } else {
            found.durations.push_back(*spell.fade_out - *spell.arrival);
        }
    }
    return found;
}

}  // namespace isard::analysis

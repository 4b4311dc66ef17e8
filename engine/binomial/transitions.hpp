// One step's multinomial draws, by the superposition and thinning of Poisson processes (Kingman 1993, "Poisson
// Processes").
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/binomial/hit_blocks.hpp"
#include "engine/lanes/draws.hpp"

namespace isard::engine::binomial {

/// The random part of a step, for flows or for births: each source's animals leave, and each leaver takes one outcome.
///
/// An animal leaves within a step exactly if a Poisson process at its hazard hits it at least once. So one Poisson
/// number gives all the hits of a simulation; each falls on a source in proportion to animals times hazard, and does
/// nothing if its animal has already left. A quiet source then costs one multiplication and one addition. A busy one
/// is drawn whole instead, as a binomial number that further binomials share out.
struct Transitions {
    struct Outcome {
        RowId threshold;  ///< the hazard of this outcome and the source's earlier ones together
        RowId to;
        RowId tally;
        std::uint32_t site;  ///< of the random numbers of its whole draw
    };
    struct Source {
        RowId animals;
        RowId hazard;  ///< the last outcome's threshold
        std::uint32_t first_outcome;
        std::uint32_t end_outcome;
        double taken;  ///< 1; or 0 for arrivals, which come from one "animal" that never leaves
    };
    /// What a hit needs of its source, in one place and with rows as offsets in bytes. That halves the work of a hit.
    struct alignas(64) Target {
        double taken;
        std::uint32_t animals, hazard;
        std::array<std::uint32_t, 3> thresholds;  ///< of the first three outcomes; the hazard where there are fewer
        std::array<std::uint32_t, 3> to;          ///< 0 for nowhere
        std::array<std::uint32_t, 3> tallies;     ///< 0 for none
        std::uint32_t first_outcome;
    };

    /// Call it when the sources and outcomes are final.
    void find_targets();
    /// Has no sources, and would draw them as `other` does.
    void clear_like(const Transitions& other);

    std::vector<Source> sources;
    std::vector<Outcome> outcomes;
    std::vector<Target> targets;  ///< for each source
    RowId unused = 0;             ///< takes what goes nowhere and what is not counted
    bool has_tallies = false;
    bool are_tallies_whole = false;  ///< no pool adds to one, so their sums are exact in any order
    /// If each tally counts just what arrives in some compartments, then one outcome for each of those. Otherwise none.
    std::vector<Outcome> tallied_arrivals;
    std::uint32_t most_outcomes = 0;  ///< of any source
    /// A source is busy in a lane where it expects this many hits. It is 0 if there are too few for hits to pay.
    double busy_from = 0;
    Streams::Phase whole_phase = Streams::Phase::flows;
    Streams::Phase hit_phase = Streams::Phase::flow_hits;
};

/// Births come from the mothers counted at the start of the step, less those that then went `out`.
struct Mothers {
    RowId counted;
    RowId gone;
    RowId left;
};
/// Before the flows, and after them.
void count_mothers(std::span<const Mothers> mothers, Row* rows);
void discount_mothers(std::span<const Mothers> mothers, Row* rows);

/// Working memory, which only grows.
struct TransitionScratch {
    std::vector<Row> running_totals;
    std::vector<std::uint32_t> busy_sources;
    std::vector<Row> drawn_whole;
    std::vector<std::uint32_t> drawn_outcomes;
    std::vector<std::uint32_t> hits;     ///< each one's number in its lane, above that lane
    std::vector<std::uint32_t> bundles;  ///< the first hit of each
    std::vector<double> hit_positions;
    std::vector<std::uint64_t> hit_offsets;  ///< in bytes, of the running total before its source
    std::vector<double*> raised;
    HitBlocks blocks;
};

/// Moves the animals. Returns whether any count that it raised is now above max_count.
bool draw_transitions(const Transitions& transitions, Streams& streams, Row* rows, TransitionScratch& scratch);

}  // namespace isard::engine::binomial

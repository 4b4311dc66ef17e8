#include "engine/binomial/transitions.hpp"
#include "engine/run_errors.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/binomial/transitions_simd.cpp"
#include <hwy/foreach_target.h>

#include "engine/binomial/hits-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace isard::engine::HWY_NAMESPACE {
namespace {

/// Row s + 1 of the running totals gets the hits expected on sources 0 to s, but for the busy ones, which are listed.
/// An empty source may have any hazard, and so give a NaN; then this returns false, unless it is `careful`.
template <bool careful>
HWY_NOINLINE bool add_up_hits(const Transitions& transitions, const Row* rows, TransitionScratch& scratch) {
    constexpr std::size_t held = std::min<std::size_t>(8, lanes / width);
    const Real busy_from = all(transitions.busy_from);
    scratch.busy_sources.resize(transitions.sources.size() * (lanes / (held * width)));
    std::uint32_t* busy = scratch.busy_sources.data();
    Real all_sums = all(0);
    for (std::size_t first = 0; first < lanes; first += held * width) {
        Real sums[held];
        for (Real& sum : sums) sum = all(0);
        Row* total = scratch.running_totals.data();
        for (const Transitions::Source& source : transitions.sources) {
            const Row& animals = rows[source.animals];
            const Row& hazard = rows[source.hazard];
            const auto hits_at = [&](std::size_t i) {
                return load(animals, first + i * width) * load(hazard, first + i * width);
            };
            Real most = all(0);
#pragma GCC unroll 8
            for (std::size_t i = 0; i < held; ++i) {
                sums[i] = sums[i] + hits_at(i);
                most = hn::Max(most, hits_at(i));
            }
            if (careful || HWY_UNLIKELY(any(most >= busy_from))) {
                *busy++ = static_cast<std::uint32_t>(&source - transitions.sources.data());
#pragma GCC unroll 8
                for (std::size_t i = 0; i < held; ++i)
                    sums[i] = load(*total, first + i * width) + hn::IfThenElseZero(hits_at(i) < busy_from, hits_at(i));
            }
            ++total;
#pragma GCC unroll 8
            for (std::size_t i = 0; i < held; ++i) store(sums[i], *total, first + i * width);
        }
        for (const Real& sum : sums) all_sums = all_sums + sum;
    }
    scratch.busy_sources.resize(static_cast<std::size_t>(busy - scratch.busy_sources.data()));
    if (held * width < lanes) {
        std::ranges::sort(scratch.busy_sources);
        scratch.busy_sources.erase(std::unique(scratch.busy_sources.begin(), scratch.busy_sources.end()),
                                   scratch.busy_sources.end());
    }
    return !any(is_nan(all_sums));
}

/// Takes the leavers from the lanes where the source is busy, and keeps their outcomes for later.
HWY_NOINLINE void draw_whole(const Transitions& transitions, const Transitions::Source& source, const Streams& streams,
                             Row* rows, TransitionScratch& scratch) {
    Row& animals = rows[source.animals];
    Row exposed;
    Mask is_busy = hn::FirstN(reals, 0);
    for (std::size_t lane = 0; lane < lanes; lane += width) {
        const Real hits = load(animals, lane) * load(rows[source.hazard], lane);
        const Mask busy = hn::And(hits >= all(transitions.busy_from), hits > all(0));
        store(hn::IfThenElseZero(busy, source.taken == 0 ? hits : load(animals, lane)), exposed, lane);
        is_busy = hn::Or(is_busy, busy);
    }
    if (!any(is_busy)) return;
    const std::size_t kept = scratch.drawn_outcomes.size();
    Row* drawn = at_least(scratch.drawn_whole, kept + source.end_outcome - source.first_outcome) + kept;
    Row& left = drawn[0];
    scratch.drawn_outcomes.push_back(source.first_outcome);
    const std::uint32_t site = transitions.outcomes[source.first_outcome].site;
    if (source.taken == 0) return draw_poisson(streams, site, exposed, left);
    draw_leavers(streams, site, exposed, rows[source.hazard], left);
    for (std::size_t lane = 0; lane < lanes; lane += width)
        store(load(animals, lane) - load(left, lane), animals, lane);
    for (std::uint32_t outcome = source.end_outcome - 1; outcome > source.first_outcome; --outcome) {
        const Row& upper = rows[transitions.outcomes[outcome].threshold];
        const Row& lower = rows[transitions.outcomes[outcome - 1].threshold];
        Row probability;
        for (std::size_t lane = 0; lane < lanes; lane += width) {
            store((load(upper, lane) - load(lower, lane)) / load(upper, lane), probability, lane);
        }
        Row& share = *++drawn;
        draw_binomial(streams, transitions.outcomes[outcome].site, left, probability, share);
        for (std::size_t lane = 0; lane < lanes; lane += width) store(load(left, lane) - load(share, lane), left, lane);
        scratch.drawn_outcomes.push_back(outcome);
    }
}

HWY_INLINE void prefetch_hit(const Transitions::Target* targets, const double* totals, const Row* rows,
                             std::size_t offset) {
    const Transitions::Target& target = targets[offset / sizeof(Row)];
    __builtin_prefetch(&at_offset(totals, offset));
    __builtin_prefetch(&at_offset(rows->data(), offset % sizeof(Row) + target.animals));
    __builtin_prefetch(&at_offset(rows->data(), offset % sizeof(Row) + target.hazard));
}

/// A tally of a compartment's arrivals rises by the count after them, less the count before.
HWY_NOINLINE void add_to_tallies(const Transitions& transitions, double sign, Row* rows) {
    for (const Transitions::Outcome& outcome : transitions.tallied_arrivals) {
        Row& tally = rows[outcome.tally];
        const Row& animals = rows[outcome.to];
        for (std::size_t lane = 0; lane < lanes; lane += width)
            store(load(tally, lane) + all(sign) * load(animals, lane), tally, lane);
    }
}

/// The outcomes divide a source's stretch in proportion to the animals still there. What lies beyond belongs to
/// those that have left. The first `quick` outcomes are told apart without a branch.
template <std::size_t quick, bool has_tallies, bool is_large = false>
HWY_NOINLINE void find_outcomes(const Transitions& transitions, std::size_t hits, Row* rows,
                                TransitionScratch& scratch) {
    const Transitions::Target* targets = transitions.targets.data();
    const double* totals = scratch.running_totals.front().data();
    const double* positions = scratch.hit_positions.data();
    const std::uint64_t* offsets = scratch.hit_offsets.data();
    double** const raised = at_least(scratch.raised, 2 * hits + 1);
    std::size_t count = 0;
    // A large model's rows are out of the cache, so they are asked for some hits ahead.
    constexpr std::size_t ahead = 16;
    for (std::size_t hit = 0; hit < hits; ++hit) {
        if (is_large && hit + ahead < hits) prefetch_hit(targets, totals, rows, offsets[hit + ahead]);
        std::size_t offset = offsets[hit];
        double position = positions[hit] - at_offset(totals, offset);
        while (HWY_UNLIKELY(position < 0)) position = positions[hit] - at_offset(totals, offset -= sizeof(Row));
        const Transitions::Target& target = targets[offset / sizeof(Row)];
        double* const column = &at_offset(rows->data(), offset % sizeof(Row));
        const double animals = at_offset(column, target.animals);
        const auto is_within = [&](std::size_t threshold) { return position < animals * at_offset(column, threshold); };
        const auto raise = [&](std::size_t row) {
            raised[count] = &at_offset(column, row);
            count += row != 0 ? 1 : 0;
        };
        if (HWY_LIKELY(is_within(target.thresholds[quick - 1]))) {
            std::size_t choice = quick - 1;
            for (std::size_t i = 0; i + 1 < quick; ++i) choice -= is_within(target.thresholds[i]) ? 1 : 0;
            raise(target.to[choice]);
            if (has_tallies) raise(target.tallies[choice]);
        } else if (is_within(target.hazard)) {
            const Transitions::Outcome* outcome = &transitions.outcomes[target.first_outcome + quick];
            while (!is_within(outcome->threshold * sizeof(Row))) ++outcome;
            raise(outcome->to * sizeof(Row));
            if (has_tallies) raise(outcome->tally * sizeof(Row));
        } else {
            continue;
        }
        at_offset(column, target.animals) = animals - target.taken;
    }
    // Nobody arrives anywhere until every leaver is chosen, so nobody moves twice.
    if (!has_tallies) add_to_tallies(transitions, -1, rows);
    for (std::size_t i = 0; i < count; ++i) *raised[i] += 1;
    if (!has_tallies) add_to_tallies(transitions, 1, rows);
}

HWY_INLINE void find_all_outcomes(const Transitions& transitions, std::size_t hits, Row* rows,
                                  TransitionScratch& scratch) {
    if (binomial::HitBlocks::pays(transitions.sources.size(), hits))
        return find_outcomes<3, true, true>(transitions, hits, rows, scratch);
    constexpr std::array ways = {find_outcomes<1, false>, find_outcomes<1, true>,  find_outcomes<2, false>,
                                 find_outcomes<2, true>,  find_outcomes<3, false>, find_outcomes<3, true>};
    const std::size_t quick = std::clamp<std::size_t>(transitions.most_outcomes, 1, 3);
    constexpr std::size_t hits_per_row = 24;  // that cost as much to tally one by one
    const std::size_t arrivals = transitions.tallied_arrivals.size();
    const bool tallies_each = transitions.has_tallies && (arrivals == 0 || hits < hits_per_row * arrivals);
    ways[2 * (quick - 1) + (tallies_each ? 1 : 0)](transitions, hits, rows, scratch);
}

/// Returns whether the sum is above max_count in any lane.
HWY_INLINE bool add_to(Row& sum, const Row& more) {
    Real most = all(0);
    for (std::size_t lane = 0; lane < lanes; lane += width) {
        const Real raised = load(sum, lane) + load(more, lane);
        store(raised, sum, lane);
        most = hn::Max(most, raised);
    }
    return any(most > all(max_count));
}

HWY_INLINE bool deliver_whole(const Transitions& transitions, Row* rows, const TransitionScratch& scratch) {
    bool is_too_many = false;
    for (std::size_t i = 0; i < scratch.drawn_outcomes.size(); ++i) {
        const Transitions::Outcome& outcome = transitions.outcomes[scratch.drawn_outcomes[i]];
        if (outcome.to != transitions.unused) is_too_many |= add_to(rows[outcome.to], scratch.drawn_whole[i]);
        if (outcome.tally != transitions.unused) is_too_many |= add_to(rows[outcome.tally], scratch.drawn_whole[i]);
    }
    return is_too_many;
}

}  // namespace

void copy_mothers(std::span<const binomial::Mothers> all_mothers, Row* rows) {
    for (const binomial::Mothers mothers : all_mothers) {
        for (std::size_t lane = 0; lane < lanes; lane += width) {
            store(load(rows[mothers.counted], lane), rows[mothers.left], lane);
            store(all(0), rows[mothers.gone], lane);
        }
    }
}

void subtract_mothers(std::span<const binomial::Mothers> all_mothers, Row* rows) {
    for (const binomial::Mothers mothers : all_mothers) {
        for (std::size_t lane = 0; lane < lanes; lane += width) {
            store(load(rows[mothers.left], lane) - load(rows[mothers.gone], lane), rows[mothers.left], lane);
        }
    }
}

bool move_animals(const Transitions& transitions, Streams& streams, Row* rows, TransitionScratch& scratch) {
    const std::size_t sources = transitions.sources.size();
    const bool uses_hits = transitions.busy_from > 0;
    if (uses_hits && scratch.running_totals.size() <= sources) scratch.running_totals.resize(sources + 1);
    scratch.drawn_outcomes.clear();
    streams.phase = transitions.whole_phase;
    if (!uses_hits) {
        for (const Transitions::Source& source : transitions.sources)
            draw_whole(transitions, source, streams, rows, scratch);
        return deliver_whole(transitions, rows, scratch);
    }
    if (!add_up_hits<false>(transitions, rows, scratch)) add_up_hits<true>(transitions, rows, scratch);
    for (const std::uint32_t source : scratch.busy_sources)
        draw_whole(transitions, transitions.sources[source], streams, rows, scratch);
    streams.phase = transitions.hit_phase;
    if (const std::size_t hits = list_hits(streams, sources, scratch); hits > 0)
        find_all_outcomes(transitions, hits, rows, scratch);
    return deliver_whole(transitions, rows, scratch);
}

}  // namespace isard::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace isard::engine {

HWY_EXPORT(copy_mothers);
HWY_EXPORT(subtract_mothers);
HWY_EXPORT(move_animals);

void binomial::count_mothers(std::span<const Mothers> mothers, Row* rows) {
    HWY_DYNAMIC_DISPATCH(copy_mothers)(mothers, rows);
}
void binomial::discount_mothers(std::span<const Mothers> mothers, Row* rows) {
    HWY_DYNAMIC_DISPATCH(subtract_mothers)(mothers, rows);
}

bool binomial::draw_transitions(const Transitions& transitions, Streams& streams, Row* rows,
                                TransitionScratch& scratch) {
    return HWY_DYNAMIC_DISPATCH(move_animals)(transitions, streams, rows, scratch);
}

}  // namespace isard::engine
#endif

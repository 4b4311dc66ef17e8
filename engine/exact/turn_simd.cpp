#include <bit>

#include "engine/exact/turn.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/exact/turn_simd.cpp"
#include <hwy/foreach_target.h>

#include "engine/lanes/philox-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace isard::engine::HWY_NAMESPACE {
namespace {

using continuous::JumpPlan;
using exact::part;

/// The search compares whole vectors with at most this many running totals, and goes on one lane at a time.
constexpr std::size_t most_compared = 40;
/// It bisects until this many are left.
constexpr std::size_t last_compared = 4;

/// The number of terms between the running totals that whole vectors are compared with.
std::size_t stride_for(std::size_t terms) {
    std::size_t stride = terms > most_compared ? last_compared : 1;
    while (terms > most_compared * stride) stride *= 2;
    return stride;
}

HWY_INLINE bool are_zero_in_part(std::span<const RowId> checked, const Row* rows, std::size_t first) {
    Real bits = all(0);
    for (const RowId row : checked) {
        for (std::size_t i = 0; i < part; i += width) bits = hn::Or(bits, load(rows[row], first + i));
    }
    return hn::AllTrue(reals, bits == all(0));
}

/// Line t of the totals gets the rate of the terms before t, and lines of infinity complete the last stride.
template <bool has_bad_rates>
HWY_NOINLINE void sum_sources(std::span<const exact::SourceLists::Term> terms, double* totals, double* rate) {
    constexpr std::size_t held = std::min<std::size_t>(8, part / width);
    for (std::size_t start = 0; start < part; start += held * width) {
        Real sums[held];
        for (Real& sum : sums) sum = all(0);
        double* total = totals + start;
#pragma GCC unroll 2
        for (const exact::SourceLists::Term term : terms) {
#pragma GCC unroll 8
            for (std::size_t i = 0; i < held; ++i) {
                hn::Store(sums[i], reals, total + i * width);
                const Real count = hn::Load(reals, term.counts + start + i * width);
                const Real product = count * hn::Load(reals, term.rates + start + i * width);
                sums[i] = sums[i] + (has_bad_rates ? hn::IfThenZeroElse(count == all(0), product) : product);
            }
            total += part;
        }
        for (std::size_t i = 0; i < held; ++i) hn::Store(sums[i], reals, rate + start + i * width);
    }
    const std::size_t end = (terms.size() + stride_for(terms.size()) - 1) * part;
    for (std::size_t place = terms.size() * part; place < end; place += width)
        hn::Store(all(std::numeric_limits<double>::infinity()), reals, totals + place);
}

/// What a turn keeps between its steps.
struct Choices {
    Row rate;
    Row next_clocks;
    Row positions;                                       ///< fractions at first, and then along the running totals
    alignas(Row) std::array<std::uint64_t, part> found;  ///< a place among the running totals
    std::array<const JumpPlan::Outcome*, lanes> outcomes;
    alignas(Row) std::array<std::uint64_t, lanes> sum_changes;
};

HWY_NOINLINE void move_part(const exact::Turn& turn, LaneSet moving, std::size_t first, Choices& choices,
                            exact::Moves& moves) {
    const Real tolerance = all(1 + time_tolerance);
    const bool has_pause = turn.pause.has_value();
    const Real pause = all(turn.pause.value_or(0));
    exact::Moves made;
    for (std::size_t lane = first; lane < first + part; lane += width) {
        const Real time = load(turn.times, lane);
        const Real clock = load(turn.clocks, lane);
        const Real rate = load(choices.rate, lane);
        const Real stop = load(turn.stops, lane);
        const Real limit = hn::Min(stop, load(turn.lag_changes, lane));
        Mask goes = as_mask(moving, lane);
        if (has_pause) {
            const Real hazard = rate * hn::Max(pause - time, all(0));
            const Mask is_held = hn::AndNot(clock < hazard, hn::And(goes, limit > pause * tolerance));
            store(hn::IfThenElse(is_held, hazard, load(turn.hazard_to_pause, lane)), turn.hazard_to_pause, lane);
            made.held |= as_set(is_held, lane);
            goes = hn::AndNot(is_held, goes);
        }
        const Real left = clock - rate * (limit - time);
        const Mask jumps = hn::And(goes, left < all(0));
        const Real later = hn::Min(time + clock / rate, limit);
        store(hn::IfThenElse(jumps, later, hn::IfThenElse(goes, limit, time)), turn.times, lane);
        store(hn::IfThenElse(jumps, load(choices.next_clocks, lane), hn::IfThenElse(goes, left, clock)), turn.clocks,
              lane);
        store(load(turn.draws, lane) + one_if(jumps), turn.draws, lane);
        store(load(choices.positions, lane) * rate, choices.positions, lane);
        made.jumped |= as_set(jumps, lane);
        made.stopped |= as_set(hn::AndNot(jumps, hn::And(goes, stop <= limit * tolerance)), lane);
    }
    moves = {moves.jumped | made.jumped, moves.stopped | made.stopped, moves.held | made.held, moves.tallies};
}

/// Numbers from 0 up are in the order of their bits, which compare faster.
HWY_INLINE std::size_t one_if_past(double total, double position) {
    return std::bit_cast<std::uint64_t>(total) <= std::bit_cast<std::uint64_t>(position) ? 1 : 0;
}

/// Finds the last line of the running totals that is not above each position, or with a stride the first of the
/// `last_compared` lines among which it is.
HWY_NOINLINE void find_sources(const double* lines, std::size_t terms, LaneSet jumping, std::size_t first,
                               Choices& choices) {
    constexpr std::size_t held = std::min<std::size_t>(4, part / width);
    const double* positions = choices.positions.data() + first;
    std::uint64_t* found = choices.found.data();
    const std::size_t step = stride_for(terms) * part;
    const std::size_t end = terms * part;
    for (std::size_t start = 0; start < part; start += held * width) {
        Real places[held];
        Real wanted[held];
        for (std::size_t i = 0; i < held; ++i) {
            places[i] = all(0);
            wanted[i] = hn::Load(reals, positions + start + i * width);
        }
        for (std::size_t line = step; line < end; line += step) {
            const Real here = hn::BitCast(reals, hn::Set(words, line));
#pragma GCC unroll 4
            for (std::size_t i = 0; i < held; ++i)
                places[i] =
                    hn::IfThenElse(hn::Load(reals, lines + line + start + i * width) <= wanted[i], here, places[i]);
        }
        for (std::size_t i = 0; i < held; ++i)
            hn::Store(hn::BitCast(words, places[i]) + hn::Iota(words, start + i * width), words,
                      found + start + i * width);
    }
    for (std::size_t half = step / 2; half >= last_compared * part; half /= 2) {
        for (LaneSet left = jumping; left != 0; left &= left - 1) {
            const auto i = static_cast<std::size_t>(std::countr_zero(left));
            found[i] += one_if_past(lines[found[i] + half], positions[i]) * half;
        }
    }
}

/// A threshold is added up as the next running total was, so a channel whose rate is 0 is never chosen.
template <std::size_t most_outcomes>
HWY_NOINLINE void choose_outcomes(const exact::SourceLists::List& list, const double* totals, LaneSet jumping,
                                  std::size_t first, Choices& choices) {
    const exact::SourceLists::Branches* all_branches = list.branches.data();
    const bool has_stride = stride_for(list.terms.size()) > 1;
    for (; jumping != 0; jumping &= jumping - 1) {
        const auto i = static_cast<std::size_t>(std::countr_zero(jumping));
        const double position = choices.positions[first + i];
        std::size_t place = choices.found[i];
        if (has_stride) {
            const double* next = totals + place + part;
            place += part * (one_if_past(next[0], position) + one_if_past(next[part], position) +
                             one_if_past(next[2 * part], position));
        }
        const exact::SourceLists::Branches& branches = all_branches[place / part];
        std::size_t choice = 0;
        for (std::size_t k = 0; k + 1 < most_outcomes; ++k)
            choice += totals[place] + branches.counts[i] * branches.rates[k][i] > position ? 0 : 1;
        choices.outcomes[first + i] = branches.outcomes + choice;
    }
}

/// Returns the tallies that have gone up.
HWY_NOINLINE std::uint64_t make_jumps(exact::SourceLists& lists, LaneSet jumping, Choices& choices, Row* rows) {
    LaneSet tallied = 0;
    for (; jumping != 0; jumping &= jumping - 1) {
        const auto lane = static_cast<std::size_t>(std::countr_zero(jumping));
        const JumpPlan::Outcome& outcome = *choices.outcomes[lane];
        const RowId to = outcome.to;
        rows[outcome.from][lane] -= 1;
        rows[to][lane] += 1;
        tallied |= static_cast<LaneSet>(outcome.has_tally) << lane;
        choices.sum_changes[lane] = outcome.sum_changes;
        lists.note_jump_into(to, lane);
    }
    // Apart, since a death with no tally would change the unused row twice, and the second change would wait.
    std::uint64_t tallies = 0;
    for (; tallied != 0; tallied &= tallied - 1) {
        const auto lane = static_cast<std::size_t>(std::countr_zero(tallied));
        const RowId tally = choices.outcomes[lane]->tally;
        rows[tally][lane] += 1;
        tallies |= continuous::tally_bit(tally);
    }
    return tallies;
}

/// With few sources of one channel each, it costs less to try each in all lanes than to search in each lane.
/// Returns the tallies that have gone up.
HWY_NOINLINE std::uint64_t try_each_source(exact::SourceLists::List& list, const double* totals, LaneSet jumping,
                                           std::size_t first, Choices& choices, Row* rows) {
    std::uint64_t tallies = 0;
    for (std::size_t term = 0; term < list.terms.size(); ++term) {
        const JumpPlan::Outcome outcome = *list.branches[term].outcomes;
        const double* lower = totals + term * part;
        const double* upper = term + 1 < list.terms.size() ? lower + part : &choices.rate[first];
        LaneSet chosen = 0;
        for (std::size_t i = 0; i < part; i += width) {
            const std::size_t lane = first + i;
            const Real position = load(choices.positions, lane);
            const Mask is_within =
                hn::And(hn::Load(reals, lower + i) <= position, position < hn::Load(reals, upper + i));
            const Mask jumps = hn::And(as_mask(jumping, i), is_within);
            store(load(rows[outcome.from], lane) - one_if(jumps), rows[outcome.from], lane);
            store(load(rows[outcome.to], lane) + one_if(jumps), rows[outcome.to], lane);
            store(load(rows[outcome.tally], lane) + one_if(jumps), rows[outcome.tally], lane);
            const Bits changes = hn::IfThenElseZero(hn::RebindMask(words, jumps), hn::Set(words, outcome.sum_changes));
            hn::Store(hn::Load(words, &choices.sum_changes[lane]) | changes, words, &choices.sum_changes[lane]);
            chosen |= as_set(jumps, i);
        }
        if (chosen == 0) continue;
        tallies |= continuous::tally_bit(outcome.tally);
        list.note_jump_into(outcome.to);
    }
    return tallies;
}

/// At the top of a word, the two bits of a change are the number 2, -2 or 0.
HWY_NOINLINE void change_sums(std::span<const RowId> sums, const Choices& choices, Row* rows) {
    constexpr std::size_t held = std::min<std::size_t>(8, lanes / width);
    const Bits top = hn::Set(words, std::uint64_t{3} << 62U);
    for (std::size_t first = 0; first < lanes; first += held * width) {
        Bits changes[held];
        for (std::size_t i = 0; i < held; ++i) changes[i] = hn::Load(words, &choices.sum_changes[first + i * width]);
        for (const RowId row : sums) {
#pragma GCC unroll 8
            for (std::size_t i = 0; i < held; ++i) {
                const std::size_t lane = first + i * width;
                store(load(rows[row], lane) + hn::BitCast(reals, changes[i] & top) * all(0.5), rows[row], lane);
                changes[i] = hn::ShiftLeft<2>(changes[i]);
            }
        }
    }
}

HWY_NOINLINE void draw_next(const exact::Turn& turn, std::size_t end, Choices& choices) {
    const std::uint64_t key = turn.streams.key;
    for (std::size_t lane = 0; lane < end; lane += width) {
        const Uniforms drawn = uniforms(key, hn::Load(words, turn.streams.simulations.data() + lane),
                                        hn::Load(words, turn.substreams.data() + lane),
                                        hn::BitCast(words, load(turn.draws, lane) + all(0x1p52)));
        store(drawn.first, choices.next_clocks, lane);
        store(drawn.second, choices.positions, lane);
    }
    // In a loop of its own, so that the processor overlaps more of these long chains.
    for (std::size_t lane = 0; lane < end; lane += width)
        store(hn::Neg(log_in_range(load(choices.next_clocks, lane))), choices.next_clocks, lane);
}

exact::Moves turn_all(const JumpPlan& plan, const exact::Turn& turn, LaneSet moving, bool has_bad_rates, Row* rows) {
    static constexpr std::array<decltype(&choose_outcomes<1>), JumpPlan::outcome_limit> choose = {
        choose_outcomes<1>, choose_outcomes<2>, choose_outcomes<3>, choose_outcomes<4>};
    if (turn.scratch.empty())
        turn.scratch.resize((plan.sources.size() + stride_for(plan.sources.size())) * part / lanes + 1);
    double* totals = turn.scratch.front().data();
    Choices choices;
    draw_next(turn, (static_cast<std::size_t>(std::bit_width(moving)) + part - 1) / part * part, choices);
    for (std::size_t lane = 0; lane < lanes; lane += width)
        hn::Store(hn::Zero(words), words, &choices.sum_changes[lane]);
    exact::Moves moves;
    LaneSet searched = 0;
    for (std::size_t first = 0; first < lanes; first += part) {
        if ((moving >> first & exact::whole_part) == 0) continue;
        exact::SourceLists::List& list = turn.lists.at(first);
        if (!are_zero_in_part(list.zero_rates, rows, first)) turn.lists.restore_rates(first);
        (has_bad_rates ? sum_sources<true> : sum_sources<false>)(list.terms, totals, &choices.rate[first]);
        move_part(turn, moving, first, choices, moves);
        const LaneSet jumping = moves.jumped >> first & exact::whole_part;
        if (jumping == 0) continue;
        if (plan.most_outcomes == 1 && list.terms.size() <= width) {
            moves.tallies |= try_each_source(list, totals, jumping, first, choices, rows);
            continue;
        }
        find_sources(totals, list.terms.size(), jumping, first, choices);
        choose[plan.most_outcomes - 1](list, totals, jumping, first, choices);
        searched |= jumping << first;
    }
    if (searched != 0) moves.tallies |= make_jumps(turn.lists, searched, choices, rows);
    if (!plan.sums.empty()) change_sums(plan.sums, choices, rows);
    return moves;
}

/// No number is negative if none has its sign set, and then none is above their sum.
bool test_range(const Row* rows, std::span<const RowId> checked, double most) {
    Real signs = all(0);
    Real sum = all(0);
    for (const RowId row : checked) {
        Real in_row = all(0);
        for (std::size_t lane = 0; lane < lanes; lane += width) {
            signs = hn::Or(signs, load(rows[row], lane));
            in_row = in_row + load(rows[row], lane);
        }
        sum = sum + in_row;
    }
    return hn::AllTrue(reals, hn::And(sum <= all(most), hn::CopySign(all(1), signs) > all(0)));
}

LaneSet copy_changes(LaneSet among, const Row& values, Row& latest) {
    LaneSet same = 0;
    for (std::size_t lane = 0; lane < lanes; lane += width) {
        const Real value = load(values, lane);
        const Real before = load(latest, lane);
        same |= as_set(hn::Or(value == before, hn::And(is_nan(value), is_nan(before))), lane);
        store(hn::IfThenElse(as_mask(among, lane), value, before), latest, lane);
    }
    return among & ~same;
}

LaneSet find_due(const Row& times, const Row& now) {
    LaneSet due = 0;
    for (std::size_t lane = 0; lane < lanes; lane += width)
        due |= as_set(load(times, lane) <= load(now, lane) * all(1 + time_tolerance), lane);
    return due;
}

}  // namespace
}  // namespace isard::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace isard::engine {

HWY_EXPORT(turn_all);
HWY_EXPORT(test_range);
HWY_EXPORT(copy_changes);
HWY_EXPORT(find_due);

exact::Moves exact::take_turn(const continuous::JumpPlan& plan, const Turn& turn, LaneSet moving, bool has_bad_rates,
                              Row* rows) {
    return HWY_DYNAMIC_DISPATCH(turn_all)(plan, turn, moving, has_bad_rates, rows);
}

bool exact::are_surely_within(const Row* rows, std::span<const RowId> checked, double most) {
    return checked.empty() || HWY_DYNAMIC_DISPATCH(test_range)(rows, checked, most);
}

LaneSet exact::take_changes(LaneSet among, const Row& values, Row& latest) {
    return HWY_DYNAMIC_DISPATCH(copy_changes)(among, values, latest);
}

LaneSet exact::lanes_due(const Row& times, const Row& now) { return HWY_DYNAMIC_DISPATCH(find_due)(times, now); }

}  // namespace isard::engine
#endif

#include "engine/exact/subpopulations/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/exact/subpopulations/kernels_simd.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>

#include "engine/lanes/instructions.hpp"
#include "engine/lanes/philox-inl.hpp"
#include "engine/run_errors.hpp"

HWY_BEFORE_NAMESPACE();
namespace isard::engine::HWY_NAMESPACE {
namespace {

using subpopulations::Plan;

/// The first lane of each vector that holds any of those lanes.
HWY_INLINE LaneSet vectors_of(LaneSet set) {
    for (std::size_t shift = 1; shift < width; shift *= 2) set |= set >> shift;
    return set & all_lanes / (lane_bit(width) - 1);
}

HWY_INLINE std::size_t first_of(LaneSet set) { return static_cast<std::size_t>(std::countr_zero(set)); }

HWY_INLINE void store_if(Mask mask, Real value, Row& row, std::size_t lane) {
    store(hn::IfThenElse(mask, value, load(row, lane)), row, lane);
}

HWY_INLINE void add_if(Mask mask, Real value, Row& row, std::size_t lane) {
    const Real before = load(row, lane);
    store(hn::IfThenElse(mask, before + value, before), row, lane);
}

/// The uniforms of a subpopulation's next draw: one for a clock, and one for the kind of the jump before it.
HWY_INLINE Uniforms next_uniforms(const Streams& streams, std::uint64_t key, const Row& draws, std::size_t lane) {
    const Bits count = hn::BitCast(words, load(draws, lane) + all(0x1p52));
    return uniforms(key, hn::Load(words, streams.simulations.data() + lane), hn::ShiftRight<32>(count), count);
}

/// The first lanes of vectors that are handled together, so that one's arithmetic fills the wait for another's.
template <std::size_t size>
struct Vectors {
    /// Takes them out of `left`.
    HWY_INLINE explicit Vectors(LaneSet& left) {
        for (std::size_t& lane : at) {
            lane = first_of(left);
            left &= left - 1;
        }
    }
    std::size_t at[size];
};

/// One call of make_jumps(). Its turns skip the vectors in which no lane is still moving.
class Turns {
public:
    HWY_INLINE Turns(Runs& runs, const Plan& plan, const subpopulations::Advance& advance)
        : rows_(runs.rows.data()),
          streams_(runs.streams),
          channels_(plan.channels[advance.subpopulation]),
          own_(plan.subpopulations[advance.subpopulation]),
          unused_(plan.layout.unused),
          until_(advance.until),
          since_(rows_[own_.since]),
          clocks_(rows_[own_.clock]),
          draws_(rows_[own_.draws]),
          jumps_made_(rows_[plan.jumps_made]),
          totals_(rows_ + plan.totals) {}

    [[nodiscard]] HWY_INLINE LaneSet behind() const {
        LaneSet found = 0;
        for (std::size_t lane = 0; lane < lanes; lane += width)
            found |= as_set(load(since_, lane) < load(until_, lane), lane);
        return found;
    }

    /// Sets `due` and `suspects` from the rates, which must have been computed.
    HWY_INLINE void time_jumps(LaneSet moving) {
        due = 0;
        suspects = own_.bad_birth == unused_ ? 0 : lanes_where(rows_[own_.bad_birth]);
        LaneSet left = vectors_of(moving);
        while (std::popcount(left) >= 4) time_jumps_in(Vectors<4>(left));
        if (std::popcount(left) >= 2) time_jumps_in(Vectors<2>(left));
        if (left != 0) time_jumps_in(Vectors<1>(left));
        suspects &= moving;
    }

    HWY_INLINE void jump(LaneSet jumping) {
        LaneSet left = vectors_of(jumping);
        // A loop of its own, since the processor cannot overlap the chains of arithmetic if they are longer.
        for (LaneSet each = left; each != 0; each &= each - 1) {
            const std::size_t lane = first_of(each);
            const Uniforms drawn = next_uniforms(streams_, streams_.key ^ own_.salt, draws_, lane);
            store(drawn.first, fractions_, lane);
            store(drawn.second * load(total_rates_, lane), positions_, lane);
        }
        while (std::popcount(left) >= 4) jump_in(Vectors<4>(left), jumping);
        if (std::popcount(left) >= 2) jump_in(Vectors<2>(left), jumping);
        if (left != 0) jump_in(Vectors<1>(left), jumping);
    }

    HWY_INLINE void run_clocks_down(LaneSet changing) {
        for (LaneSet left = vectors_of(changing); left != 0; left &= left - 1) {
            const std::size_t lane = first_of(left);
            const Mask changes = as_mask(changing, lane);
            const Real passed = load(total_rates_, lane) * (load(until_, lane) - load(since_, lane));
            // Rounding may take a clock to 0 or below.
            store_if(changes, hn::Max(load(clocks_, lane) - passed, all(0x1p-100)), clocks_, lane);
            store_if(changes, load(until_, lane), since_, lane);
        }
    }

    LaneSet due = 0;
    LaneSet suspects = 0;

private:
    template <std::size_t size>
    HWY_INLINE void time_jumps_in(const Vectors<size> vectors) {
        Real sums[size];
        Mask is_valid[size];
        for (std::size_t i = 0; i < size; ++i) {
            sums[i] = all(0);
            is_valid[i] = load(jumps_made_, vectors.at[i]) <= all(max_steps);
        }
        Row* total = totals_;
        for (const Plan::Channel& channel : channels_) {
            const Row& counts = rows_[channel.count];
            const Row& rates = rows_[channel.rate];
            for (std::size_t i = 0; i < size; ++i) {
                const Real count = load(counts, vectors.at[i]);
                const Real rate = hn::IfThenElseZero(count > all(0), count * load(rates, vectors.at[i]));
                // A share may be a little below 0, or anything while its rate is 0, and the run goes on.
                const Mask is_rate = rate >= all(0);
                is_valid[i] = hn::And(is_valid[i], is_rate);
                sums[i] = hn::IfThenElse(is_rate, sums[i] + rate, sums[i]);
                store(sums[i], *total, vectors.at[i]);
            }
            ++total;
        }
        for (std::size_t i = 0; i < size; ++i) {
            const std::size_t lane = vectors.at[i];
            const Real time = load(since_, lane) + load(clocks_, lane) / sums[i];
            store(sums[i], total_rates_, lane);
            store(time, jump_times_, lane);
            due |= as_set(time < load(until_, lane), lane);
            suspects |= as_set(hn::Not(hn::And(is_valid[i], sums[i] <= all(max_rate))), lane);
        }
    }

    template <std::size_t size>
    HWY_INLINE void jump_in(const Vectors<size> vectors, LaneSet jumping) {
        Mask is_undecided[size];
#pragma GCC unroll 4
        for (std::size_t i = 0; i < size; ++i) {
            const std::size_t lane = vectors.at[i];
            is_undecided[i] = as_mask(jumping, lane);
            store_if(is_undecided[i], hn::Neg(log_in_range(load(fractions_, lane))), clocks_, lane);
            store_if(is_undecided[i], load(jump_times_, lane), since_, lane);
            add_if(is_undecided[i], all(1), draws_, lane);
            add_if(is_undecided[i], all(1), jumps_made_, lane);
        }
        const Row* total = totals_;
        for (const Plan::Channel channel : channels_) {
            Mask is_chosen[size];
            for (std::size_t i = 0; i < size; ++i) {
                is_chosen[i] = hn::And(is_undecided[i], load(positions_, vectors.at[i]) < load(*total, vectors.at[i]));
                is_undecided[i] = hn::AndNot(is_chosen[i], is_undecided[i]);
            }
            ++total;
            change(channel.from, -1, vectors, is_chosen);
            change(channel.to, 1, vectors, is_chosen);
            change(channel.tally, 1, vectors, is_chosen);
        }
    }

    template <std::size_t size>
    HWY_INLINE void change(RowId row, double amount, const Vectors<size>& vectors, const Mask* where) {
        if (row == unused_) return;
        for (std::size_t i = 0; i < size; ++i) add_if(where[i], all(amount), rows_[row], vectors.at[i]);
    }

    Row* rows_;
    const Streams& streams_;
    std::span<const Plan::Channel> channels_;
    Plan::Subpopulation own_;
    RowId unused_;
    const Row& until_;
    Row& since_;
    Row& clocks_;
    Row& draws_;
    Row& jumps_made_;
    Row* totals_;
    Row total_rates_;
    Row jump_times_;
    Row fractions_;
    Row positions_;
};

void jump_until(Runs& runs, const Plan& plan, const subpopulations::Advance& advance,
                const subpopulations::Inspection& inspect) {
    const std::span<const Program::Instruction> instructions = plan.instructions[advance.subpopulation];
    const RowId* const operands = plan.operands[advance.subpopulation].data();
    Turns turns(runs, plan, advance);
    const LaneSet behind = advance.among & turns.behind();
    LaneSet failed = 0;
    for (LaneSet moving = advance.checks_present ? advance.among : behind; moving != 0;) {
        execute(instructions, operands, runs.rows.data());
        turns.time_jumps(moving);
        if (turns.suspects != 0) failed |= inspect(advance, turns.suspects);
        moving &= turns.due & ~failed;
        turns.jump(moving);
    }
    turns.run_clocks_down(behind & advance.changing & ~failed);
}

/// The processor itself fetches the middle of a long list.
HWY_INLINE void fetch(std::span<const std::byte> list) {
    if (list.empty()) return;
    hwy::Prefetch(&list.front());
    hwy::Prefetch(&list.back());
}

// GCC takes prefetches for no effect, and drops a direct call of a function that does nothing else.
void fetch_ahead(const Runs& runs, const Plan& plan, std::size_t subpopulation) {
    constexpr std::size_t line = 64 / sizeof(double);
    const std::size_t end = lanes - static_cast<std::size_t>(std::countl_zero(runs.alive));
    hwy::Prefetch(&plan.subpopulations[subpopulation]);
    fetch(std::as_bytes(plan.instructions[subpopulation]));
    fetch(std::as_bytes(plan.operands[subpopulation]));
    fetch(std::as_bytes(plan.channels[subpopulation]));
    for (const RowId row : plan.changed_rows[subpopulation]) {
        for (std::size_t lane = 0; lane < end; lane += line) hwy::Prefetch(&runs.rows[row][lane]);
    }
}

void restart_clock(Runs& runs, const Plan& plan, std::size_t subpopulation, const Row& times, LaneSet where) {
    const Plan::Subpopulation& own = plan.subpopulations[subpopulation];
    for (LaneSet left = vectors_of(where); left != 0; left &= left - 1) {
        const std::size_t lane = first_of(left);
        const Mask starts = as_mask(where, lane);
        const Uniforms drawn = next_uniforms(runs.streams, runs.streams.key ^ own.salt, runs.rows[own.draws], lane);
        store_if(starts, hn::Neg(log_in_range(drawn.first)), runs.rows[own.clock], lane);
        store_if(starts, load(times, lane), runs.rows[own.since], lane);
        add_if(starts, all(1), runs.rows[own.draws], lane);
    }
}

/// Takes the animal at that fraction of the last of these running totals, if there is any.
HWY_INLINE void take_one(Real fraction, std::span<Row> totals, std::size_t lane) {
    const Real position = fraction * load(totals.back(), lane);
    for (Row& total : totals) add_if(position < load(total, lane), all(-1), total, lane);
}

subpopulations::MoveFaults pick_and_move(Runs& runs, const Plan& plan, const subpopulations::Move& move, LaneSet where,
                                         Row& held) {
    Row* const rows = runs.rows.data();
    const std::span<Row> totals(rows + plan.held, move.from.size());
    const Real count = all(move.count);
    const LaneSet vectors = vectors_of(where);
    subpopulations::MoveFaults faults;
    LaneSet drawing = 0;
    for (LaneSet left = totals.empty() ? 0 : vectors; left != 0; left &= left - 1) {
        const std::size_t lane = first_of(left);
        Real sum = all(0);
        Real most = all(0);
        for (std::size_t i = 0; i < totals.size(); ++i) {
            const Real animals = load(rows[move.from[i]], lane);
            most = hn::Max(most, animals);
            sum = sum + animals;
            store(sum, totals[i], lane);
        }
        store(sum, held, lane);
        faults.too_few |= as_set(sum < count, lane);
        // Where all are alike or all go, any draws give the same.
        if (any(hn::And(most < sum, count < sum))) {
            drawing |= lane_bit(lane);
        } else {
            for (Row& total : totals) store(hn::Max(load(total, lane) - count, all(0)), total, lane);
        }
    }
    for (std::uint32_t taken = 0; drawing != 0 && taken < move.count; taken += 2) {
        for (LaneSet left = drawing; left != 0; left &= left - 1) {
            const std::size_t lane = first_of(left);
            const Uniforms drawn = uniforms(move.key, hn::Load(words, runs.streams.simulations.data() + lane),
                                            hn::Set(words, move.row), hn::Set(words, taken));
            take_one(drawn.first, totals, lane);
            if (taken + 1 < move.count) take_one(drawn.second, totals, lane);
        }
    }
    for (LaneSet left = vectors; left != 0; left &= left - 1) {
        const std::size_t lane = first_of(left);
        const Mask moves = as_mask(where, lane);
        // All leave before any arrives, since the two groups may share compartments. The totals become the movers.
        Real before = all(0);
        for (std::size_t i = 0; i < totals.size(); ++i) {
            const Real staying = load(totals[i], lane) - before;
            before = load(totals[i], lane);
            store(load(rows[move.from[i]], lane) - staying, totals[i], lane);
            store_if(moves, staying, rows[move.from[i]], lane);
        }
        for (std::size_t i = 0; i < move.to.size(); ++i) {
            add_if(moves, totals.empty() ? count : load(totals[i], lane), rows[move.to[i]], lane);
            faults.too_many |= as_set(load(rows[move.to[i]], lane) > all(max_count), lane);
        }
    }
    return {faults.too_few & where, faults.too_many & where};
}

}  // namespace
}  // namespace isard::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace isard::engine {

HWY_EXPORT(jump_until);
HWY_EXPORT(fetch_ahead);
HWY_EXPORT(restart_clock);
HWY_EXPORT(pick_and_move);

void subpopulations::make_jumps(Runs& runs, const Plan& plan, const Advance& advance, const Inspection& inspect) {
    HWY_DYNAMIC_DISPATCH(jump_until)(runs, plan, advance, inspect);
}

void subpopulations::prefetch(const Runs& runs, const Plan& plan, std::size_t subpopulation) {
    HWY_DYNAMIC_DISPATCH(fetch_ahead)(runs, plan, subpopulation);
}

void subpopulations::start_clock(Runs& runs, const Plan& plan, std::size_t subpopulation, const Row& times,
                                 LaneSet where) {
    HWY_DYNAMIC_DISPATCH(restart_clock)(runs, plan, subpopulation, times, where);
}

subpopulations::MoveFaults subpopulations::move_animals(Runs& runs, const Plan& plan, const Move& move, LaneSet where,
                                                        Row& held) {
    return HWY_DYNAMIC_DISPATCH(pick_and_move)(runs, plan, move, where, held);
}

}  // namespace isard::engine
#endif

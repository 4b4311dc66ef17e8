#include <bit>

#include "engine/exact/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/exact/kernels_simd.cpp"
#include <hwy/foreach_target.h>

#include "engine/lanes/philox-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace isard::engine::HWY_NAMESPACE {
namespace {

void sum_channels(exact::Channels channels, const Row* rows, Row* totals) {
    constexpr std::size_t held = std::min<std::size_t>(8, lanes / width);
    for (std::size_t first = 0; first < lanes; first += held * width) {
        Real sums[held];
        for (Real& sum : sums) sum = all(0);
        Row* total = totals;
        for (const continuous::Plan::Channel& channel : channels) {
            const Row& counts = rows[channel.count];
            const Row& rates = rows[channel.rate];
            ++total;
            for (std::size_t i = 0; i < held; ++i) {
                const std::size_t lane = first + i * width;
                const Real count = load(counts, lane);
                sums[i] = sums[i] + hn::IfThenElseZero(count > all(0), count * load(rates, lane));
                store(sums[i], *total, lane);
            }
        }
    }
}

void draw_exponentials(const Streams& streams, const exact::Substreams& substreams, LaneSet where, Row& draws,
                       Row& clocks, Row& fractions) {
    for (std::size_t lane = 0; lane < lanes; lane += width) {
        const Mask is_drawn = as_mask(where, lane);
        const Real count = load(draws, lane);
        const Uniforms drawn =
            uniforms(streams.key, hn::Load(words, streams.simulations.data() + lane),
                     hn::Load(words, substreams.data() + lane), hn::BitCast(words, count + all(0x1p52)));
        store(hn::IfThenElse(is_drawn, hn::Neg(log_in_range(drawn.first)), load(clocks, lane)), clocks, lane);
        store(drawn.second, fractions, lane);
        store(count + one_if(is_drawn), draws, lane);
    }
}

void jump_all(exact::Channels channels, LaneSet where, const Row& fractions, const Row* totals, Row* rows) {
    constexpr std::size_t together = 8;
    Row positions;
    for (std::size_t lane = 0; lane < lanes; lane += width) {
        store(load(fractions, lane) * load(totals[channels.size()], lane), positions, lane);
    }
    const double* first_total = totals->data();
    for (std::size_t first = 0; first < lanes; first += together) {
        const LaneSet jumping = where >> first & (lane_bit(together) - 1);
        if (jumping == 0) continue;
        const double* below[together];
        for (std::size_t i = 0; i < together; ++i) below[i] = first_total + first + i;
        for (std::size_t left = channels.size(); left > 1; left -= left / 2) {
            for (std::size_t i = 0; i < together; ++i) {
                const double* middle = below[i] + left / 2 * lanes;
                // Numbers from 0 up are in the order of their bits, which compare faster.
                const bool is_past =
                    std::bit_cast<std::int64_t>(*middle) <= std::bit_cast<std::int64_t>(positions[first + i]);
                below[i] = is_past ? middle : below[i];
            }
        }
        for (std::size_t i = 0; i < together; ++i) {
            const continuous::Plan::Channel& channel =
                channels[static_cast<std::size_t>(below[i] - first_total) / lanes];
            const auto moved = static_cast<double>(static_cast<int>(jumping >> i & 1U));
            rows[channel.from][first + i] -= moved;
            rows[channel.to][first + i] += moved;
            rows[channel.tally][first + i] += moved;
        }
    }
}

}  // namespace
}  // namespace isard::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace isard::engine {

HWY_EXPORT(sum_channels);
HWY_EXPORT(draw_exponentials);
HWY_EXPORT(jump_all);

void exact::add_up_rates(Channels channels, const Row* rows, Row* totals) {
    HWY_DYNAMIC_DISPATCH(sum_channels)(channels, rows, totals);
}

void exact::draw_clocks(const Streams& streams, const Substreams& substreams, LaneSet where, Row& draws, Row& clocks,
                        Row& fractions) {
    HWY_DYNAMIC_DISPATCH(draw_exponentials)(streams, substreams, where, draws, clocks, fractions);
}

void exact::apply_jumps(Channels channels, LaneSet where, const Row& fractions, const Row* totals, Row* rows) {
    HWY_DYNAMIC_DISPATCH(jump_all)(channels, where, fractions, totals, rows);
}

}  // namespace isard::engine
#endif

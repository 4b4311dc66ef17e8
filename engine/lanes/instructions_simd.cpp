#include "engine/lanes/instructions.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/lanes/instructions_simd.cpp"
#include <hwy/foreach_target.h>

#include "engine/engine.hpp"
#include "engine/lanes/math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace isard::engine::HWY_NAMESPACE {
namespace {

using expr::Op;

template <Op op>
HWY_INLINE Real compute(Real a, Real b, Real c) {
    const Real zero = hn::Zero(reals);
    switch (op) {
        case Op::negate: return hn::Neg(a);
        case Op::exp: return exp(a);
        case Op::log: return log(a);
        case Op::log1p: return log1p(a);
        case Op::sqrt: return hn::Sqrt(a);
        case Op::abs: return hn::Abs(a);
        case Op::floor: return hn::IfThenElse(hn::Abs(a) < all(0x1p52), hn::Floor(a), a);
        case Op::logical_not: return one_if(a == zero);
        case Op::add: return a + b;
        case Op::subtract: return a - b;
        case Op::multiply: return a * b;
        case Op::divide: return hn::IfThenZeroElse(a == zero, a / b);
        case Op::min: return hn::IfThenElse(hn::Or(a < b, is_nan(a)), a, b);
        case Op::max: return hn::IfThenElse(hn::Or(b < a, is_nan(a)), a, b);
        case Op::less: return one_if(a < b);
        case Op::less_equal: return one_if(a <= b);
        case Op::equal: return one_if(a == b);
        case Op::not_equal: return one_if(hn::Not(a == b));
        case Op::logical_and: return one_if(hn::Not(hn::Or(a == zero, b == zero)));
        case Op::logical_or: return one_if(hn::Not(hn::And(a == zero, b == zero)));
        default: return hn::IfThenElse(a == zero, c, b);
    }
}

template <Op op>
HWY_INLINE void for_lanes(const Row* rows, const RowId* operands, Row& result) {
    const Row& a = rows[operands[0]];
    const Row& b = rows[operands[op >= Op::add ? 1 : 0]];
    const Row& c = rows[operands[op == Op::select ? 2 : 0]];
    if constexpr (op == Op::add || op == Op::subtract || op == Op::multiply) {
#pragma GCC unroll 8
        for (std::size_t i = 0; i < lanes; i += width)
            store(compute<op>(load(a, i), load(b, i), load(c, i)), result, i);
    } else {
        for (std::size_t i = 0; i < lanes; i += width)
            store(compute<op>(load(a, i), load(b, i), load(c, i)), result, i);
    }
}

HWY_INLINE void sum(const Row* rows, const RowId* operands, std::size_t count, Row& result) {
    constexpr std::size_t held = std::min<std::size_t>(8, lanes / width);  // in registers
    for (std::size_t first = 0; first < lanes; first += held * width) {
        Real sums[held];
        for (std::size_t i = 0; i < held; ++i) sums[i] = load(rows[operands[0]], first + i * width);
        for (std::size_t term = 1; term < count; ++term) {
            const Row& row = rows[operands[term]];
            for (std::size_t i = 0; i < held; ++i) sums[i] = sums[i] + load(row, first + i * width);
        }
        for (std::size_t i = 0; i < held; ++i) store(sums[i], result, first + i * width);
    }
}

/// For sin, cos and powers. Seasonal forcing gives them the same argument in every lane, so that is computed once.
void one_lane_at_a_time(Op op, const Row& a, const Row& b, Row& result) {
    double last_a = std::numeric_limits<double>::quiet_NaN();
    double last_b = 0;
    double value = 0;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
        // 0 equals -0, but a power can tell them apart.
        if (a[lane] != last_a || b[lane] != last_b || last_a == 0) value = expr::apply(op, a[lane], b[lane]);
        last_a = a[lane];
        last_b = b[lane];
        result[lane] = value;
    }
}

}  // namespace

void execute_all(std::span<const Program::Instruction> instructions, const RowId* all_operands, Row* rows) {
    for (const Program::Instruction& instruction : instructions) {
        const RowId* operands = all_operands + instruction.first_operand;
        Row& result = rows[instruction.result];
        switch (instruction.op) {
            case Op::negate: for_lanes<Op::negate>(rows, operands, result); break;
            case Op::exp: for_lanes<Op::exp>(rows, operands, result); break;
            case Op::log: for_lanes<Op::log>(rows, operands, result); break;
            case Op::log1p: for_lanes<Op::log1p>(rows, operands, result); break;
            case Op::sqrt: for_lanes<Op::sqrt>(rows, operands, result); break;
            case Op::abs: for_lanes<Op::abs>(rows, operands, result); break;
            case Op::floor: for_lanes<Op::floor>(rows, operands, result); break;
            case Op::logical_not: for_lanes<Op::logical_not>(rows, operands, result); break;
            case Op::add:
                if (instruction.operand_count == 2) {
                    for_lanes<Op::add>(rows, operands, result);
                } else {
                    sum(rows, operands, instruction.operand_count, result);
                }
                break;
            case Op::subtract: for_lanes<Op::subtract>(rows, operands, result); break;
            case Op::multiply: for_lanes<Op::multiply>(rows, operands, result); break;
            case Op::divide: for_lanes<Op::divide>(rows, operands, result); break;
            case Op::min: for_lanes<Op::min>(rows, operands, result); break;
            case Op::max: for_lanes<Op::max>(rows, operands, result); break;
            case Op::less: for_lanes<Op::less>(rows, operands, result); break;
            case Op::less_equal: for_lanes<Op::less_equal>(rows, operands, result); break;
            case Op::equal: for_lanes<Op::equal>(rows, operands, result); break;
            case Op::not_equal: for_lanes<Op::not_equal>(rows, operands, result); break;
            case Op::logical_and: for_lanes<Op::logical_and>(rows, operands, result); break;
            case Op::logical_or: for_lanes<Op::logical_or>(rows, operands, result); break;
            case Op::select: for_lanes<Op::select>(rows, operands, result); break;
            default:
                one_lane_at_a_time(instruction.op, rows[operands[0]], rows[operands[instruction.operand_count - 1]],
                                   result);
        }
    }
}

LaneSet find_outside(const Row* rows, std::span<const RowId> checked, double low, double high) {
    constexpr std::size_t held = 4;
    LaneSet outside = 0;
    for (std::size_t first = 0; first < lanes; first += held * width) {
        Mask inside[held];
        for (Mask& mask : inside) mask = hn::FirstN(reals, width);
        for (const RowId row : checked) {
            for (std::size_t i = 0; i < held; ++i) {
                const Real value = load(rows[row], first + i * width);
                inside[i] = hn::And(hn::And(inside[i], value >= all(low)), value <= all(high));
            }
        }
        for (std::size_t i = 0; i < held; ++i) outside |= as_set(hn::Not(inside[i]), first + i * width);
    }
    return outside;
}

LaneSet find_above(const Row& row, double limit) {
    LaneSet above = 0;
    for (std::size_t lane = 0; lane < lanes; lane += width) above |= as_set(load(row, lane) > all(limit), lane);
    return above;
}

void copy_lanes(const Row& from, Row& to) {
    for (std::size_t lane = 0; lane < lanes; lane += width) store(load(from, lane), to, lane);
}

LaneSet find_true(const Row& row) {
    LaneSet zeros = 0;
    for (std::size_t lane = 0; lane < lanes; lane += width) zeros |= as_set(load(row, lane) == all(0), lane);
    return all_lanes & ~zeros;
}

bool hold_zero(const Row* rows, std::span<const RowId> checked) {
    Bits seen = hn::Zero(words);
    for (const RowId row : checked) {
        Bits in_row = hn::Zero(words);
        for (std::size_t lane = 0; lane < lanes; lane += width)
            in_row = in_row | hn::BitCast(words, load(rows[row], lane));
        seen = seen | in_row;
    }
    return hn::AllTrue(words, seen == hn::Zero(words));
}

const char* target_name() { return hwy::TargetName(HWY_TARGET); }

}  // namespace isard::engine::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace isard::engine {

HWY_EXPORT(execute_all);
HWY_EXPORT(find_outside);
HWY_EXPORT(find_above);
HWY_EXPORT(copy_lanes);
HWY_EXPORT(find_true);
HWY_EXPORT(hold_zero);
HWY_EXPORT(target_name);

void execute(std::span<const Program::Instruction> instructions, const RowId* operands, Row* rows) {
    HWY_DYNAMIC_DISPATCH(execute_all)(instructions, operands, rows);
}

LaneSet lanes_outside(const Row* rows, std::span<const RowId> checked, double low, double high) {
    return checked.empty() ? 0 : HWY_DYNAMIC_DISPATCH(find_outside)(rows, checked, low, high);
}

LaneSet lanes_above(const Row& row, double limit) { return HWY_DYNAMIC_DISPATCH(find_above)(row, limit); }

void copy_row(const Row& from, Row& to) { HWY_DYNAMIC_DISPATCH(copy_lanes)(from, to); }

bool are_zero(const Row* rows, std::span<const RowId> checked) {
    return HWY_DYNAMIC_DISPATCH(hold_zero)(rows, checked);
}

LaneSet lanes_where(const Row& row) { return HWY_DYNAMIC_DISPATCH(find_true)(row); }

std::string vector_target() {
    const std::string name = HWY_DYNAMIC_DISPATCH(target_name)();
    return name.starts_with("AVX3") ? "AVX-512" : name;
}

}  // namespace isard::engine
#endif

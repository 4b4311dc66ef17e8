#pragma once

#include <cstdint>
#include <string>

#include "model/flat_model.hpp"

/// The limits of a run, and the words for what fails one, which are the same on every engine.
namespace isard::engine {

/// Far below 2^53, so a count held in a double is exact, and so is the sum of thousands of them.
inline constexpr double max_count = 1e12;
inline constexpr double max_tally = 1e15;
/// A rate above this counts as not finite, so that sums of rates cannot overflow.
inline constexpr double max_rate = 1e100;
/// Of one run: steps of a fixed length, jumps, and stops for events.
inline constexpr double max_steps = 1e8;
/// Between two stops of one run, beyond those that the model's step calls for.
inline constexpr double max_solver_steps = 200'000;
inline constexpr double max_firings_in_a_step = 1000;
/// How far rounding may take a share past 0 or 1, or an amount below 0.
inline constexpr double share_tolerance = 1e-9;
constexpr double without_rounding_error(double amount) { return amount < 0 && amount >= -share_tolerance ? 0 : amount; }

std::string bad_rate(const model::FlatModel& model, const model::Flow& flow, double rate);
std::string bad_birth_rate(const model::FlatModel& model, const model::Birth& birth, double rate);
std::string bad_birth_share(const model::FlatModel& model, const model::Birth& birth, double share);
std::string bad_starting_value(const model::Compartment& compartment, double value, double most);
/// For an action's share, count or amount.
std::string bad_amount(const model::Action& action, double amount);
std::string bad_distribution(const priors::Family& family, std::span<const double> arguments);
std::string too_few_to_move(const model::Movements& movements, const model::Movements::Row& row, double held);
std::string bad_event_time(const model::Event& event, double value);
std::string bad_lag(double span);
std::string too_many(const model::Compartment& compartment, double most);
std::string too_many_jumps();

}  // namespace isard::engine

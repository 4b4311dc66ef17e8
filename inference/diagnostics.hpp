#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "support/messages.hpp"

namespace isard::inference {

/// What the samplers and the checks can find, as numbers and names. results/report/diagnostics.cpp puts each in words.
namespace diagnostic {

struct PartialFit {
    std::uint64_t simulations;
    std::uint64_t asked;
};

struct FailedRuns {
    std::uint64_t failed;
    std::uint64_t simulations;
    std::optional<std::string> first_message;
};

struct SmcStopped {
    enum class Reason { budget_spent, no_distances, exact_match, plateau, whole_likelihood };
    Reason reason;
    std::size_t generations;
    std::uint64_t simulations;
};

/// Statistics whose median absolute deviation is 0.
struct ScaledBySd {
    std::vector<std::string> observations;
};

/// Statistics that do not vary in the pilot.
struct NotScaled {
    std::vector<std::string> observations;
};

struct CountAtThreshold {
    double threshold;
    std::uint64_t count;
};

struct FewAccepted {
    std::size_t fewest;  ///< that would have been enough
    std::vector<CountAtThreshold> accepted;
};

/// Simulations at the same distance as the last accepted one.
struct TiesLeftOut {
    std::vector<CountAtThreshold> left_out;
    bool outnumber_accepted;
};

struct EffectiveSize {
    double size;
    std::size_t particles;
    bool is_low;
};

struct PilesUpAtBound {
    std::string parameter;
    bool is_upper;
    double bound;
};

/// Observations that lie far out in the tails of the accepted simulations.
struct RarelyReached {
    std::vector<std::string> observations;
};

/// All particles lie at one distance, so there is nothing to regress on.
struct NotAdjusted {
    std::size_t particles;
    double distance;
};

struct AdjustedByRidge {
    std::size_t particles;
};

struct AdjustmentExtrapolates {
    std::size_t particles;
    std::vector<std::string> observations;
};

struct AdjustedOutOfPrior {
    std::size_t dropped;
    std::size_t particles;
};

}  // namespace diagnostic

/// `Messages` are already in words: they came from the study, or from a results file.
using Diagnostic = std::variant<Messages, diagnostic::PartialFit, diagnostic::FailedRuns, diagnostic::SmcStopped,
                                diagnostic::ScaledBySd, diagnostic::NotScaled, diagnostic::FewAccepted,
                                diagnostic::TiesLeftOut, diagnostic::EffectiveSize, diagnostic::PilesUpAtBound,
                                diagnostic::RarelyReached, diagnostic::NotAdjusted, diagnostic::AdjustedByRidge,
                                diagnostic::AdjustmentExtrapolates, diagnostic::AdjustedOutOfPrior>;
using Diagnostics = std::vector<Diagnostic>;

}  // namespace isard::inference

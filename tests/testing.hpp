#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cmath>
#include <functional>

#include "support/error.hpp"
#include "support/statistics.hpp"

namespace isard {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

/// Statistical tests allow this many standard errors: a sound result fails once in 150,000 comparisons.
inline constexpr double allowed_errors = 4.5;

/// Sanitizers slow the code many times over, so there a sample is smaller. Tolerances follow from its size.
constexpr std::size_t sample_size(std::size_t full) {
#ifdef __SANITIZE_ADDRESS__
    return full / 16;
#else
    return full;
#endif
}

/// The message of the InputError that the work throws.
inline std::string refusal(const std::function<void()>& work) {
    try {
        work();
    } catch (const InputError& error) {
        return error.what();
    }
    return "(it was not refused)";
}

inline testing::AssertionResult has_mean(const std::vector<double>& values, double expected) {
    const Moments found = moments(values);
    const double error = std::sqrt(found.variance / static_cast<double>(values.size()));
    if (std::abs(found.mean - expected) <= allowed_errors * error + 1e-12 * std::abs(expected))
        return testing::AssertionSuccess();
    return testing::AssertionFailure() << "the mean is " << found.mean << " +- " << error << ", not " << expected;
}

inline testing::AssertionResult has_moments(std::vector<double> values, double mean, double variance) {
    if (testing::AssertionResult result = has_mean(values, mean); !result) return result;
    for (double& value : values) value = (value - mean) * (value - mean);
    return has_mean(values, variance) << " (for the variance)";
}

/// For a property: a number spread evenly on the log scale.
inline double any_between(double low, double high) {
    return low * std::pow(high / low, *rc::gen::resize(100, rc::gen::inRange(0, 1'000'001)) / 1e6);
}

inline int any_integer(int low, int high) { return *rc::gen::resize(100, rc::gen::inRange(low, high + 1)); }

}  // namespace isard

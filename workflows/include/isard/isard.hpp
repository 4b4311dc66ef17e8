#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

/// The library's whole interface: it calibrates a simulator of your own. See docs/library.md.
namespace isard {

struct Calibration {
    struct Parameter {
        std::string name;
        std::string prior;  ///< as in a study file, such as "uniform(0, 1)"
    };
    struct Statistic {
        std::string name;
        double observed = 0;
    };
    /// Gives one simulated value for each statistic, in order. Many threads call it at once, and all its randomness
    /// must come from `seed`. A value that is not finite, or a std::exception, fails that one run.
    using Simulator = std::function<std::vector<double>(const std::vector<double>& parameters, std::uint64_t seed)>;

    std::vector<Parameter> parameters;
    std::vector<std::string> constraints;  ///< such as "a > b"
    std::vector<Statistic> statistics;
    Simulator simulator;

    std::string method = "rejection";    ///< or "smc"
    std::string distance = "euclidean";  ///< or "chi-square", "learned"
    std::uint64_t simulations = 100'000;
    double threshold = 1;  ///< the per cent that rejection keeps
    std::uint64_t seed = 1;
    int threads = 0;     ///< 0 for all
    std::string output;  ///< a results file to write, which the isard program reads; none if empty
    bool replace_output = false;
};

struct CalibrationResult {
    struct Estimate {
        std::string name;
        double mean = 0;
        double sd = 0;
        double lower = 0;  ///< the 2.5% quantile
        double median = 0;
        double upper = 0;            ///< the 97.5% quantile
        std::vector<double> values;  ///< one for each particle
    };
    std::vector<Estimate> parameters;
    std::vector<double> weights;  ///< of the particles; they add up to 1
    double tolerance = 0;
    std::vector<std::string> notes;
    std::vector<std::string> warnings;
};

/// The result does not depend on the number of threads. Every fault is a std::runtime_error that says how to fix it.
CalibrationResult calibrate(const Calibration& calibration);

}  // namespace isard

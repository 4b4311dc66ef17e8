#pragma once

#include <span>
#include <vector>

#include "abc/shared_names.hpp"
#include "inference/simulator.hpp"

namespace isard::abc {

/// Turns a survey into the predictors of a regression: a few hundred at most, however many observations it has.
class SummaryStatistics {
public:
    /// The observations themselves. Where they are too many, neighbours are averaged.
    static SummaryStatistics plain(const std::vector<Observation>& observations, std::span<const double> surveys);
    /// Also their logs, and each series' spread, increments and autocorrelation (Wood 2010). With those a linear
    /// regression can estimate a parameter that only sets a variance.
    static SummaryStatistics extended(const std::vector<Observation>& observations, std::span<const double> surveys);

    /// Both take their scales from `surveys`, one after another. So many are enough.
    static constexpr std::size_t surveys_wanted = 2000;

    [[nodiscard]] std::size_t size() const;
    /// The number of observations, or of the averages that stand for them.
    [[nodiscard]] std::size_t bins() const { return bins_; }
    /// Fills the first size() values.
    void apply(std::span<const double> survey, std::span<double> summaries) const;

private:
    struct Column {
        std::size_t observation = 0;
        double tested = 0;
        double centre = 0;
        double scale = 1;
        double offset = 0;  ///< added before a log is taken; 0 if the values may be negative

        [[nodiscard]] double log_of(double value) const;
    };

    SummaryStatistics(const std::vector<Observation>& observations, std::span<const double> surveys,
                      std::size_t most_bins);
    /// Those of the first series, then of the second, ...
    [[nodiscard]] std::vector<double> describe_series(std::span<const double> survey,
                                                      std::span<const double> logs) const;
    [[nodiscard]] std::vector<double> logs_of(std::span<const double> survey) const;

    std::vector<Column> columns_;           ///< by series, and then by time
    std::vector<std::size_t> series_ends_;  ///< in those
    std::size_t bins_ = 0;
    bool is_extended_ = false;
    std::vector<double> series_offsets_;  ///< for each value of describe_series(), as in a Column
};

}  // namespace isard::abc

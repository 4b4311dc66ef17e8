#include "abc/summary_statistics.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numeric>
#include <string>

#include "support/statistics.hpp"

namespace isard::abc {
namespace {

/// A series is described by this many values. The first few are used as they are, and the others as logs.
constexpr std::size_t values_per_series = 11;
constexpr std::size_t values_without_log = 4;
/// Beyond so many, neighbouring series are averaged.
constexpr std::size_t most_series = 4;
constexpr std::size_t shortest_series = 3;

/// The observations of each series, in order of time. A simulator of the user's own gives no series, so there the
/// statistics whose names differ only in their digits make one. Those that are left over make the last.
std::vector<std::vector<std::size_t>> series_of(const std::vector<Observation>& observations) {
    std::map<std::string, std::size_t> numbers;
    std::vector<std::vector<std::size_t>> all;
    for (std::size_t i = 0; i < observations.size(); ++i) {
        std::string name = observations[i].series;
        if (std::isnan(observations[i].time)) std::erase_if(name, [](char c) { return c >= '0' && c <= '9'; });
        const auto [entry, is_new] = numbers.try_emplace(name, all.size());
        if (is_new) all.emplace_back();
        all[entry->second].push_back(i);
    }
    std::vector<std::vector<std::size_t>> series;
    std::vector<std::size_t> rest;
    for (std::vector<std::size_t>& members : all) {
        std::ranges::stable_sort(members, {}, [&](std::size_t i) { return observations[i].time; });
        if (members.size() >= shortest_series) {
            series.push_back(members);
        } else {
            rest.insert(rest.end(), members.begin(), members.end());
        }
    }
    if (!rest.empty()) series.push_back(rest);
    return series;
}

/// Small beside nearly all the positive values, so that adding it changes only the log of 0.
double offset_for(std::vector<double> values) {
    std::erase_if(values, [](double value) { return !(value > 0); });
    return values.empty() ? 1 : quantiles(values, {}, std::vector{0.01}).front();
}

struct Roughness {
    explicit Roughness(std::span<const double> values) {
        const auto count = static_cast<double>(values.size());
        mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
        for (std::size_t i = 0; i < values.size(); ++i) {
            variance += (values[i] - mean) * (values[i] - mean) / count;
            if (i < 1) continue;
            const double increment = values[i] - values[i - 1];
            increments += increment * increment / count;
            autocorrelations[0] += (values[i] - mean) * (values[i - 1] - mean) / count;
            if (i < 2) continue;
            const double bend = increment - (values[i - 1] - values[i - 2]);
            bends += bend * bend / count;
            autocorrelations[1] += (values[i] - mean) * (values[i - 2] - mean) / count;
        }
        for (double& autocorrelation : autocorrelations)
            autocorrelation = variance > 0 ? autocorrelation / variance : 0;
    }

    double mean = 0;
    double variance = 0;
    double increments = 0;  ///< their mean square
    double bends = 0;       ///< that of the second differences, which a trend does not change
    std::array<double, 2> autocorrelations{};
};

/// Each of the means is that of an even share of the values, in order.
void average_into(std::span<const double> values, std::span<double> means) {
    for (std::size_t bin = 0; bin < means.size(); ++bin) {
        const std::size_t first = bin * values.size() / means.size();
        const std::span<const double> part = values.subspan(first, (bin + 1) * values.size() / means.size() - first);
        means[bin] = std::accumulate(part.begin(), part.end(), 0.0) / static_cast<double>(part.size());
    }
}

}  // namespace

double SummaryStatistics::Column::log_of(double value) const {
    if (tested > 0) return std::log((value + 0.5) / (tested - value + 0.5));
    return offset > 0 ? std::log(std::max(value, 0.0) + offset) : std::asinh((value - centre) / scale);
}

SummaryStatistics::SummaryStatistics(const std::vector<Observation>& observations, std::span<const double> surveys,
                                     std::size_t most_bins)
    : bins_(std::min(observations.size(), most_bins)) {
    for (const std::vector<std::size_t>& series : series_of(observations)) {
        for (const std::size_t i : series) {
            Column& column = columns_.emplace_back(Column{i, observations[i].tested});
            std::vector<double> values;
            for (std::size_t at = i; at < surveys.size(); at += observations.size()) values.push_back(surveys[at]);
            if (values.empty()) continue;
            const std::vector<double> found = quantiles(values, {}, std::vector{0.0, 0.1, 0.5, 0.9, 1.0});
            column.centre = found[2];
            const double spread = found[3] > found[1] ? found[3] - found[1] : found[4] - found[0];
            if (spread > 0) column.scale = spread;
            if (found[0] >= 0) column.offset = offset_for(values);
        }
        if (series.size() >= shortest_series) series_ends_.push_back(columns_.size());
    }
}

SummaryStatistics SummaryStatistics::plain(const std::vector<Observation>& observations,
                                           std::span<const double> surveys) {
    constexpr std::size_t most_bins = 250;
    return {observations, observations.size() > most_bins ? surveys : std::span<const double>(), most_bins};
}

SummaryStatistics SummaryStatistics::extended(const std::vector<Observation>& observations,
                                              std::span<const double> surveys) {
    constexpr std::size_t most_bins = 48;
    SummaryStatistics summaries(observations, surveys, most_bins);
    summaries.is_extended_ = true;
    std::vector<std::vector<double>> columns(summaries.series_ends_.size() * values_per_series);
    for (std::size_t first = 0; first < surveys.size(); first += observations.size()) {
        const std::span<const double> survey = surveys.subspan(first, observations.size());
        const std::vector<double> values = summaries.describe_series(survey, summaries.logs_of(survey));
        for (std::size_t i = 0; i < values.size(); ++i) columns[i].push_back(values[i]);
    }
    std::ranges::transform(columns, std::back_inserter(summaries.series_offsets_), offset_for);
    return summaries;
}

std::size_t SummaryStatistics::size() const {
    return is_extended_ ? 2 * bins_ + values_per_series * std::min(series_ends_.size(), most_series) : bins_;
}

std::vector<double> SummaryStatistics::logs_of(std::span<const double> survey) const {
    std::vector<double> logs(columns_.size());
    std::ranges::transform(columns_, logs.begin(),
                           [&](const Column& column) { return column.log_of(survey[column.observation]); });
    return logs;
}

std::vector<double> SummaryStatistics::describe_series(std::span<const double> survey,
                                                       std::span<const double> logs) const {
    std::vector<double> described;
    std::size_t first = 0;
    for (const std::size_t end : series_ends_) {
        std::vector<double> values(end - first);
        for (std::size_t i = first; i < end; ++i)
            values[i - first] = survey[columns_[i].observation] / std::max(columns_[i].tested, 1.0);
        const Roughness as_given(values);
        const Roughness as_logs(logs.subspan(first, end - first));
        // Poisson counts of any mean are equally rough in their roots.
        for (double& value : values) value = std::sqrt(std::abs(value));
        const std::array<double, values_per_series> all = {as_logs.mean,
                                                           as_logs.autocorrelations[0],
                                                           as_logs.autocorrelations[1],
                                                           as_given.autocorrelations[0],
                                                           std::abs(as_given.mean),
                                                           as_given.variance,
                                                           as_given.increments,
                                                           as_logs.variance,
                                                           as_logs.increments,
                                                           as_logs.bends,
                                                           Roughness(values).bends};
        described.insert(described.end(), all.begin(), all.end());
        first = end;
    }
    return described;
}

void SummaryStatistics::apply(std::span<const double> survey, std::span<double> summaries) const {
    std::vector<double> values(columns_.size());
    std::ranges::transform(columns_, values.begin(), [&](const Column& column) {
        return (survey[column.observation] - column.centre) / column.scale;
    });
    average_into(values, summaries.first(bins_));
    if (!is_extended_) return;
    const std::vector<double> logs = logs_of(survey);
    average_into(logs, summaries.subspan(bins_, bins_));
    const std::vector<double> described = describe_series(survey, logs);
    const std::size_t groups = std::min(series_ends_.size(), most_series);
    values.resize(series_ends_.size());
    for (std::size_t kind = 0; kind < values_per_series; ++kind) {
        for (std::size_t series = 0; series < values.size(); ++series) {
            const std::size_t i = series * values_per_series + kind;
            values[series] = kind < values_without_log ? described[i] : std::log(described[i] + series_offsets_[i]);
        }
        average_into(values, summaries.subspan(2 * bins_ + kind * groups, groups));
    }
}

}  // namespace isard::abc

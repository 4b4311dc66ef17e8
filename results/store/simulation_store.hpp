#pragma once

#include <deque>
#include <future>
#include <optional>

#include "inference/block.hpp"
#include "results/store/netcdf.hpp"

namespace isard::results {

/// The group /simulations of an open file, for reading.
class StoredSimulations final : public inference::SimulationTable {
public:
    /// What HDF5 cannot read is an InputError that names `shown_path`.
    StoredSimulations(const H5::Group& group, std::string shown_path, std::vector<inference::Failure> failures);

    [[nodiscard]] std::uint64_t size() const override { return size_; }
    [[nodiscard]] std::vector<double> distances() const override;
    [[nodiscard]] std::vector<double> parameter(std::size_t which) const override;
    /// A shard's indices start where the shard does.
    [[nodiscard]] inference::Block read(std::uint64_t begin, std::uint64_t end) const override;
    /// One simulation, with only its statistics and, if asked, its sampler's state.
    [[nodiscard]] inference::Block outputs_of(std::uint64_t index, bool with_state) const;

    std::size_t parameter_count = 0;
    std::size_t statistic_count = 0;

private:
    [[nodiscard]] std::vector<double> part_of(const H5::DataSet& dataset, hsize_t row, hsize_t rows, hsize_t column,
                                              hsize_t columns) const;

    std::string shown_path_;
    std::vector<inference::Failure> failures_;
    H5::DataSet parameters_, statistics_, distances_;
    std::optional<H5::DataSet> sampler_state_;
    std::size_t sampler_state_count_ = 0;
    std::uint64_t first_;
    std::uint64_t size_;
};

/// Writes that group as the simulations come. Statistics are compressed on spare threads.
class SimulationWriter {
public:
    SimulationWriter(const H5::Group& root, const std::vector<std::string>& parameters,
                     const std::vector<inference::Observation>& observations, std::uint64_t first,
                     std::uint64_t expected, int threads);

    void append(const inference::Block& block);
    /// Returns the group.
    H5::Group finish();

private:
    void write_columns();
    void append_sampler_state(const inference::Block& block);
    void write_sampler_state();
    void start_compressing();
    void write_compressed();

    H5::Group group_;
    std::vector<H5::DataSet> axes_;  ///< the parameters and the observations
    std::size_t parameter_count_, statistic_count_;
    hsize_t column_rows_, statistic_rows_;  ///< in a chunk
    H5::DataSet parameters_, statistics_, distances_;
    std::vector<std::vector<double>> columns_;  ///< not yet written: each parameter, and then the distances
    std::vector<double> chunk_;                 ///< statistics not yet written
    std::deque<std::future<std::vector<std::uint8_t>>> compressing_;
    std::size_t most_compressing_;
    std::optional<H5::DataSet> sampler_state_;  ///< made when the first block brings any
    std::vector<double> waiting_state_;
    hsize_t state_count_ = 0, state_rows_ = 0, state_rows_written_ = 0;
    hsize_t rows_ = 0, column_rows_written_ = 0, chunks_written_ = 0;
};

/// The error for a results file that HDF5 cannot read.
[[noreturn]] void refuse_damaged(const std::string& path);

}  // namespace isard::results

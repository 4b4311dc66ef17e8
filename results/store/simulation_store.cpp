#include "results/store/simulation_store.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <memory>

#include "results/store/chunk_filter.hpp"
#include "support/error.hpp"
#include "support/parallel.hpp"

namespace isard::results {
namespace {

/// A table of doubles that grows by rows. With no columns it is a list.
H5::DataSet create_growing(const H5::Group& group, const std::string& name, hsize_t columns,
                           std::array<hsize_t, 2> chunk, bool is_compressed) {
    const int rank = columns == 0 ? 1 : 2;
    const std::array<hsize_t, 2> empty = {0, columns};
    const std::array<hsize_t, 2> most = {H5S_UNLIMITED, columns};
    const H5::DSetCreatPropList creation;
    creation.setAttrCrtOrder(H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED);
    creation.setChunk(rank, chunk.data());
    if (is_compressed) {
        creation.setShuffle();
        creation.setDeflate(1);
    }
    creation.setFletcher32();
    return group.createDataSet(name, H5::PredType::NATIVE_DOUBLE, H5::DataSpace(rank, empty.data(), most.data()),
                               creation);
}

hsize_t compressed_chunk_rows(hsize_t columns, hsize_t most) {
    return std::bit_floor(std::clamp<hsize_t>(65536 / columns, 1, most));
}

void grow(const H5::DataSet& dataset, hsize_t rows, hsize_t columns) {
    dataset.extend(std::array{rows, columns}.data());
}

/// A rectangle of a table, or a stretch of a list, in the file and in memory.
struct Rectangle {
    Rectangle(const H5::DataSet& dataset, std::array<hsize_t, 2> start, std::array<hsize_t, 2> size)
        : in_file(dataset.getSpace()), in_memory(in_file.getSimpleExtentNdims(), size.data()) {
        in_file.selectHyperslab(H5S_SELECT_SET, size.data(), start.data());
    }
    H5::DataSpace in_file;
    H5::DataSpace in_memory;
};

}  // namespace

void refuse_damaged(const std::string& path) {
    throw InputError(fmt::format("'{}' is damaged or cut short", path),
                     "copy it again from where it was made, or repeat the fit");
}

StoredSimulations::StoredSimulations(const H5::Group& group, std::string shown_path,
                                     std::vector<inference::Failure> failures)
    : shown_path_(std::move(shown_path)),
      failures_(std::move(failures)),
      parameters_(group.openDataSet("parameters")),
      statistics_(group.openDataSet("statistics")),
      distances_(group.openDataSet("distance")),
      first_(netcdf::get<std::uint64_t>(group, "first_index")),
      size_(static_cast<std::uint64_t>(distances_.getSpace().getSimpleExtentNpoints())) {
    const auto columns_of = [&](const H5::DataSet& dataset) {
        const std::vector<hsize_t> shape = netcdf::shape_of(dataset);
        if (shape.size() != 2 || shape[0] != size_ || netcdf::shape_of(distances_).size() != 1)
            refuse_damaged(shown_path_);
        return shape[1];
    };
    parameter_count = columns_of(parameters_);
    statistic_count = columns_of(statistics_);
    if (group.nameExists("sampler_state"))
        sampler_state_count_ = columns_of(sampler_state_.emplace(group.openDataSet("sampler_state")));
}

std::vector<double> StoredSimulations::part_of(const H5::DataSet& dataset, hsize_t row, hsize_t rows, hsize_t column,
                                               hsize_t columns) const {
    std::vector<double> values(rows * columns);
    if (values.empty()) return values;
    try {
        netcdf::silence_library();
        const Rectangle part(dataset, {row, column}, {rows, columns});
        dataset.read(values.data(), H5::PredType::NATIVE_DOUBLE, part.in_memory, part.in_file);
    } catch (const H5::Exception&) {
        refuse_damaged(shown_path_);
    }
    return values;
}

std::vector<double> StoredSimulations::distances() const { return part_of(distances_, 0, size_, 0, 1); }
std::vector<double> StoredSimulations::parameter(std::size_t which) const {
    return part_of(parameters_, 0, size_, which, 1);
}

inference::Block StoredSimulations::read(std::uint64_t begin, std::uint64_t end) const {
    inference::Block block{.first = begin, .count = end - begin, .failures = failures_};
    block.parameters.resize(block.count * parameter_count);
    for (std::size_t p = 0; p < parameter_count; ++p) {
        const std::vector<double> column = part_of(parameters_, begin - first_, block.count, p, 1);
        for (std::size_t row = 0; row < block.count; ++row) block.parameters[row * parameter_count + p] = column[row];
    }
    block.statistics = part_of(statistics_, begin - first_, block.count, 0, statistic_count);
    block.distances = part_of(distances_, begin - first_, block.count, 0, 1);
    if (sampler_state_)
        block.sampler_state = part_of(*sampler_state_, begin - first_, block.count, 0, sampler_state_count_);
    std::erase_if(block.failures,
                  [&](const inference::Failure& failure) { return failure.index < begin || failure.index >= end; });
    return block;
}

inference::Block StoredSimulations::outputs_of(std::uint64_t index, bool with_state) const {
    inference::Block block{.first = index, .count = 1};
    block.statistics = part_of(statistics_, index - first_, 1, 0, statistic_count);
    if (with_state && sampler_state_)
        block.sampler_state = part_of(*sampler_state_, index - first_, 1, 0, sampler_state_count_);
    return block;
}

SimulationWriter::SimulationWriter(const H5::Group& root, const std::vector<std::string>& parameters,
                                   const std::vector<inference::Observation>& observations, std::uint64_t first,
                                   std::uint64_t expected, int threads)
    : group_(netcdf::create_group(root, "simulations")),
      parameter_count_(parameters.size()),
      statistic_count_(observations.size()),
      column_rows_(std::bit_ceil(std::clamp<hsize_t>(expected, 16, 4096))),
      statistic_rows_(compressed_chunk_rows(statistic_count_, column_rows_)),
      parameters_(create_growing(group_, "parameters", parameter_count_, {column_rows_, 1}, false)),
      statistics_(create_growing(group_, "statistics", statistic_count_, {statistic_rows_, statistic_count_}, true)),
      distances_(create_growing(group_, "distance", 0, {column_rows_}, false)),
      columns_(parameter_count_ + 1),
      most_compressing_(static_cast<std::size_t>(thread_count(threads) <= 2 ? 0 : thread_count(threads))) {
    std::vector<std::string> labels(observations.size());
    std::ranges::transform(observations, labels.begin(), &inference::Observation::label);
    axes_.push_back(netcdf::write_dimension(group_, "parameter", parameters));
    axes_.push_back(netcdf::write_dimension(group_, "observation", labels));
    netcdf::set(group_, "first_index", static_cast<std::int64_t>(first));
}

void SimulationWriter::append(const inference::Block& block) {
    for (std::size_t row = 0; row < block.count; ++row) {
        for (std::size_t p = 0; p < parameter_count_; ++p)
            columns_[p].push_back(block.parameters[row * parameter_count_ + p]);
        columns_.back().push_back(block.distances[row]);
        chunk_.insert(chunk_.end(), &block.statistics[row * statistic_count_],
                      &block.statistics[row * statistic_count_] + statistic_count_);
        ++rows_;
        if (columns_.back().size() == column_rows_) write_columns();
        if (chunk_.size() == statistic_rows_ * statistic_count_) start_compressing();
    }
    if (!block.sampler_state.empty()) append_sampler_state(block);
}

void SimulationWriter::append_sampler_state(const inference::Block& block) {
    if (!sampler_state_) {
        state_count_ = block.sampler_state_of(0).size();
        state_rows_ = compressed_chunk_rows(state_count_, column_rows_);
        sampler_state_ = create_growing(group_, "sampler_state", state_count_, {state_rows_, state_count_}, true);
    }
    for (std::size_t row = 0; row < block.count; ++row) {
        std::ranges::copy(block.sampler_state_of(row), std::back_inserter(waiting_state_));
        if (waiting_state_.size() == state_rows_ * state_count_) write_sampler_state();
    }
}

void SimulationWriter::write_sampler_state() {
    const hsize_t rows = waiting_state_.size() / state_count_;
    grow(*sampler_state_, state_rows_written_ + rows, state_count_);
    const Rectangle part(*sampler_state_, {state_rows_written_, 0}, {rows, state_count_});
    sampler_state_->write(waiting_state_.data(), H5::PredType::NATIVE_DOUBLE, part.in_memory, part.in_file);
    state_rows_written_ += rows;
    waiting_state_.clear();
}

void SimulationWriter::write_columns() {
    grow(parameters_, rows_, parameter_count_);
    grow(distances_, rows_, 0);
    for (std::size_t column = 0; column < columns_.size(); ++column) {
        const H5::DataSet& dataset = column < parameter_count_ ? parameters_ : distances_;
        const Rectangle part(dataset, {column_rows_written_, column}, {columns_[column].size(), 1});
        dataset.write(columns_[column].data(), H5::PredType::NATIVE_DOUBLE, part.in_memory, part.in_file);
        columns_[column].clear();
    }
    column_rows_written_ = rows_;
}

void SimulationWriter::start_compressing() {
    chunk_.resize(statistic_rows_ * statistic_count_);
    // With two threads, one simulates while the other writes, so neither is spare.
    const auto policy = most_compressing_ == 0 ? std::launch::deferred : std::launch::async | std::launch::deferred;
    // If no thread can be started, std::async takes the function a second time. So it must be copied, and not moved.
    const auto compress = [values = std::make_shared<const std::vector<double>>(chunk_)] {
        return filter_chunk(*values);
    };
    compressing_.push_back(std::async(policy, compress));
    chunk_.clear();
    if (compressing_.size() > most_compressing_) write_compressed();
}

void SimulationWriter::write_compressed() {
    const std::vector<std::uint8_t> bytes = compressing_.front().get();
    compressing_.pop_front();
    const std::array<hsize_t, 2> offset = {chunks_written_++ * statistic_rows_, 0};
    grow(statistics_, rows_, statistic_count_);
    if (H5Dwrite_chunk(statistics_.getId(), H5P_DEFAULT, 0, offset.data(), bytes.size(), bytes.data()) < 0)
        throw H5::DataSetIException("write_chunk");
}

H5::Group SimulationWriter::finish() {
    if (!columns_.back().empty()) write_columns();
    if (!chunk_.empty()) start_compressing();
    while (!compressing_.empty()) write_compressed();
    grow(statistics_, rows_, statistic_count_);
    const H5::DataSet index = netcdf::create_dimension(group_, "index", rows_, true);
    netcdf::attach(parameters_, {index, axes_[0]});
    netcdf::attach(statistics_, {index, axes_[1]});
    netcdf::attach(distances_, {index});
    if (!waiting_state_.empty()) write_sampler_state();
    if (sampler_state_)
        netcdf::attach(*sampler_state_, {index, netcdf::create_dimension(group_, "state", state_count_)});
    group_.flush(H5F_SCOPE_GLOBAL);
    return group_;
}

}  // namespace isard::results

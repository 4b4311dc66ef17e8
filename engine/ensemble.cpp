#include "engine/ensemble.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <stdexcept>

#include "engine/increases.hpp"
#include "engine/runner.hpp"

namespace isard::engine {
namespace {

/// The errors are in order of slot, with at most one each, and so are those returned.
std::vector<RunError> inherited(const std::vector<RunError>& errors, std::span<const std::size_t> ancestors) {
    std::vector<RunError> copies;
    for (std::size_t slot = 0; slot < ancestors.size() && !errors.empty(); ++slot) {
        const auto found = std::ranges::lower_bound(errors, ancestors[slot], {}, &RunError::run);
        if (found != errors.end() && found->run == ancestors[slot]) copies.emplace_back(*found).run = slot;
    }
    return copies;
}

}  // namespace

/// The runner points into this, so it stays in place when the ensemble moves.
struct Ensemble::Storage {
    explicit Storage(const Batch& given)
        : indices(given.indices.begin(), given.indices.end()),
          parameters(given.parameters.begin(), given.parameters.end()),
          batch{given.seed, indices, parameters} {}

    std::vector<std::uint64_t> indices;
    std::vector<double> parameters;
    Batch batch;
    Results results;
    std::unique_ptr<Runner> runner;
};

Ensemble::Ensemble(const Engine& engine, const Batch& batch)
    : size_(batch.indices.size()),
      point_count_(engine.plain_points().size()),
      increases_(engine.increases_.get()),
      storage_(std::make_unique<Storage>(batch)) {
    if (batch.should_stop) throw std::invalid_argument("an ensemble's runs cannot be stopped early");
    storage_->runner = engine.start(storage_->batch, storage_->results);
    advance_to(0);
}

Ensemble::Ensemble(Ensemble&&) noexcept = default;
Ensemble& Ensemble::operator=(Ensemble&&) noexcept = default;
Ensemble::~Ensemble() = default;

void Ensemble::advance_to(double time) {
    if (!(time >= time_))
        throw std::invalid_argument(fmt::format("an ensemble at time {} cannot advance to time {}", time_, time));
    if (needs_streams_) throw std::logic_error("an ensemble whose size has changed needs new random streams");
    time_ = time;
    if (reached_ == point_count_) return;
    reached_ = storage_->runner->advance_to(time);
    sort_by_run(storage_->results);
}

void Ensemble::reorder(std::span<const std::size_t> ancestors) {
    if (ancestors.size() != size_) {
        throw std::invalid_argument(
            fmt::format("an ensemble of {} slots needs as many ancestors, not {}", size_, ancestors.size()));
    }
    for (const std::size_t ancestor : ancestors) {
        if (ancestor < size_) continue;
        throw std::invalid_argument(fmt::format("ancestor {} is not in an ensemble of {} slots", ancestor, size_));
    }
    if (reached_ < point_count_) storage_->runner->reorder(ancestors);
    Results& results = storage_->results;
    results.failures = inherited(results.failures, ancestors);
    results.warnings = inherited(results.warnings, ancestors);

    Generation generation{reached_, {ancestors.begin(), ancestors.end()}};
    // Reorders with no output point between them are composed, so that their number is bounded.
    if (!generations_.empty() && generations_.back().reached == reached_) {
        for (std::size_t& ancestor : generation.ancestors) ancestor = generations_.back().ancestors[ancestor];
        generations_.pop_back();
    }
    generations_.push_back(std::move(generation));
}

void Ensemble::resample(std::span<const std::size_t> ancestors) {
    if (ancestors.empty() || std::ranges::max(ancestors) >= size_)
        throw std::invalid_argument(fmt::format("the ancestors must be among an ensemble's {} slots", size_));
    std::vector<std::size_t> for_all(ancestors.begin(), ancestors.end());
    while (for_all.size() < size_) for_all.push_back(for_all.size());
    resize(for_all.size());
    reorder(for_all);
    resize(ancestors.size());
}

void Ensemble::resize(std::size_t size) {
    if (size == size_) return;
    size_ = size;
    needs_streams_ = true;
    storage_->indices.resize(size);
    storage_->batch.indices = storage_->indices;
    Results& results = storage_->results;
    // A slot that is dropped keeps its values, since it may be an ancestor.
    results.values.resize(std::max(results.values.size(), size * point_count_),
                          std::numeric_limits<double>::quiet_NaN());
    const auto is_dropped = [&](const RunError& error) { return error.run >= size; };
    std::erase_if(results.failures, is_dropped);
    std::erase_if(results.warnings, is_dropped);
    if (reached_ < point_count_) storage_->runner->resize(size);
}

void Ensemble::reseed(std::uint64_t seed, std::span<const std::uint64_t> indices) {
    if (indices.size() != size_) {
        throw std::invalid_argument(
            fmt::format("an ensemble of {} slots needs as many indices, not {}", size_, indices.size()));
    }
    needs_streams_ = false;
    storage_->batch.seed = seed;
    std::ranges::copy(indices, storage_->indices.begin());
    if (reached_ < point_count_) storage_->runner->reseed();
}

void Ensemble::require_slot(std::size_t slot) const {
    if (slot >= size_) throw std::out_of_range(fmt::format("slot {} is not in an ensemble of {} slots", slot, size_));
}

double Ensemble::stored_value(std::size_t slot, std::size_t point) const {
    return storage_->results.values[slot * point_count_ + point];
}

std::size_t Ensemble::reached() const { return increases_ != nullptr ? increases_->reached(reached_) : reached_; }

void Ensemble::require_point(std::size_t point) const {
    if (point >= reached())
        throw std::out_of_range(fmt::format("output point {} is not among the {} reached", point, reached()));
}

double Ensemble::value(std::size_t slot, std::size_t point) const {
    require_slot(slot);
    require_point(point);
    return asked_value(slot, point);
}

double Ensemble::asked_value(std::size_t slot, std::size_t point) const {
    if (increases_ == nullptr) return plain_value(slot, point);
    return increases_->value(point, [&](std::size_t plain) { return plain_value(slot, plain); });
}

void Ensemble::copy_values(std::size_t point, std::span<double> values) const {
    if (values.size() != size_)
        throw std::invalid_argument(fmt::format("an ensemble of {} slots has not {} values", size_, values.size()));
    require_point(point);
    for (std::size_t slot = 0; slot < size_; ++slot) values[slot] = asked_value(slot, point);
}

double Ensemble::plain_value(std::size_t slot, std::size_t point) const {
    for (auto later = generations_.rbegin(); later != generations_.rend() && point < later->reached; ++later)
        slot = later->ancestors[slot];
    return stored_value(slot, point);
}

std::vector<double> Ensemble::trajectory(std::size_t slot) const {
    require_slot(slot);
    std::vector<double> values(reached_);
    auto later = generations_.rbegin();
    for (std::size_t point = reached_; point-- > 0;) {
        for (; later != generations_.rend() && point < later->reached; ++later) slot = later->ancestors[slot];
        values[point] = stored_value(slot, point);
    }
    if (increases_ == nullptr) return values;
    std::vector<double> asked(reached());
    for (std::size_t point = 0; point < asked.size(); ++point)
        asked[point] = increases_->value(point, [&](std::size_t plain) { return values[plain]; });
    return asked;
}

const std::vector<RunError>& Ensemble::failures() const { return storage_->results.failures; }

const std::vector<RunError>& Ensemble::warnings() const { return storage_->results.warnings; }

}  // namespace isard::engine

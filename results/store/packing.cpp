#include "results/store/packing.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <optional>
#include <span>
#include <stdexcept>
#include <type_traits>

namespace isard::results {
namespace {

/// The journal's format gives these names by their position. Any other name follows the position -1, as text.
constexpr std::array<std::string_view, 2> numbered_methods{"rejection", "smc"};
constexpr std::array<std::string_view, 4> numbered_distances{"chi-square", "euclidean", "learned", "likelihood"};
constexpr std::int32_t not_numbered = -1;

/// Lists the members once, for both directions.
template <class Archive, class T>
void members(Archive& archive, T& value) {
    using Plain = std::remove_const_t<T>;
    if constexpr (std::is_same_v<Plain, inference::Failure>) {
        archive(value.index, value.message);
    } else if constexpr (std::is_same_v<Plain, inference::Block>) {
        archive(value.first, value.count, value.parameters, value.statistics, value.distances, value.failures);
        archive.later(value.sampler_state);
    } else if constexpr (std::is_same_v<Plain, inference::BatchRequest>) {
        archive(value.begin, value.end, value.cutoff, value.proposal, value.smallest_part, value.runs_each);
    } else if constexpr (std::is_same_v<Plain, inference::Settings>) {
        archive.name(value.method, numbered_methods);
        archive(value.simulations);
        archive.name(value.distance, numbered_distances);
        archive(value.thresholds, value.seed);
    } else if constexpr (std::is_same_v<Plain, RunManifest>) {
        archive(value.streams, value.study, value.files, value.sets, value.engine, value.step, value.settings,
                value.shard);
        archive.later(value.settings.effective_size, value.settings.particles);
        archive.later(value.trial_statistics, value.mixes_simulators);
    } else {
        archive(value.first, value.second);
    }
}

template <class T>
concept Flat = std::is_arithmetic_v<T>;
template <class T>
concept List = requires(T list) {
    list.size();
};

struct Packer {
    std::string bytes;

    void operator()(const auto&... values) { (put(values), ...); }
    void later(const auto&... values) { (put(values), ...); }

    void name(const std::string& text, std::span<const std::string_view> numbered) {
        const auto found = std::ranges::find(numbered, text);
        if (found == numbered.end()) return (*this)(not_numbered, text);
        put(static_cast<std::int32_t>(found - numbered.begin()));
    }

    template <class T>
    void put(const T& value) {
        if constexpr (Flat<T>) {
            bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
        } else if constexpr (std::is_same_v<T, std::optional<Shard>>) {
            (*this)(value ? value->number : 0, value ? value->count : 0);
        } else if constexpr (!List<T>) {
            members(*this, value);
        } else if constexpr (Flat<typename T::value_type>) {
            put(value.size());
            if (!value.empty())
                bytes.append(reinterpret_cast<const char*>(value.data()), value.size() * sizeof value[0]);
        } else {
            put(value.size());
            for (const auto& item : value) put(item);
        }
    }
};

struct Unpacker {
    std::string_view bytes;

    void operator()(auto&... values) { (get(values), ...); }
    /// Members that the first journals lacked. There the record ends before them, with one byte for its kind.
    void later(auto&... values) {
        if (bytes.size() > 1) (get(values), ...);
    }

    void name(std::string& text, std::span<const std::string_view> numbered) {
        std::int32_t position = 0;
        get(position);
        if (position == not_numbered) return get(text);
        if (static_cast<std::size_t>(position) >= numbered.size())
            throw std::runtime_error("a saved record names an unknown method or distance");
        text = numbered[static_cast<std::size_t>(position)];
    }

    void require(std::size_t count, std::size_t size) const {
        if (count > bytes.size() / size) throw std::runtime_error("a saved record is shorter than it says");
    }

    void take(void* target, std::size_t size) {
        require(size, 1);
        if (size > 0) std::memcpy(target, bytes.data(), size);
        bytes.remove_prefix(size);
    }

    template <class T>
    void get(T& value) {
        std::size_t size = 0;
        if constexpr (Flat<T>) {
            take(&value, sizeof value);
        } else if constexpr (std::is_same_v<T, std::optional<Shard>>) {
            Shard shard;
            (*this)(shard.number, shard.count);
            value = shard.count > 0 ? std::optional(shard) : std::nullopt;
        } else if constexpr (!List<T>) {
            members(*this, value);
        } else if constexpr (std::is_same_v<T, InputFiles::Contents>) {
            std::vector<std::pair<std::string, std::string>> files;
            get(files);
            value = {files.begin(), files.end()};
        } else if constexpr (Flat<typename T::value_type>) {
            get(size);
            require(size, sizeof value[0]);
            value.resize(size);
            take(value.data(), size * sizeof value[0]);
        } else {
            get(size);
            require(size, sizeof size);
            value.resize(size);
            for (auto& item : value) get(item);
        }
    }
};

std::string packed(const auto& value) {
    Packer packer;
    packer(value);
    return std::move(packer.bytes);
}

}  // namespace

std::string pack(const inference::Block& block) { return packed(block); }
std::string pack(const inference::BatchRequest& batch) { return packed(batch); }
std::string pack(const RunManifest& manifest) { return packed(manifest); }

void unpack(std::string_view bytes, inference::Block& block) { Unpacker{bytes}(block); }
void unpack(std::string_view bytes, inference::BatchRequest& batch) { Unpacker{bytes}(batch); }
void unpack(std::string_view bytes, RunManifest& manifest) { Unpacker{bytes}(manifest); }

}  // namespace isard::results

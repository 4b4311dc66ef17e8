#include "results/store/journal.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>
#include <zlib.h>

#include <filesystem>
#include <utility>

#include "results/store/file_access.hpp"
#include "results/store/output_file.hpp"
#include "results/store/packing.hpp"

namespace isard::results {
namespace {

constexpr std::string_view journal_mark = "isard journal 1\n";
constexpr char manifest_kind = 'R';
constexpr char block_kind = 'B';

struct RecordHead {
    std::uint64_t size;
    std::uint64_t checksum;
};

std::uint64_t checksum_of(std::string_view bytes, std::uint64_t before = 0) {
    return crc32_z(before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

}  // namespace

std::string Journal::path_for(const std::string& output) {
    const std::string beside_target = link_target(output) + ".journal";
    const std::string beside_link = output + ".journal";
    std::error_code error;
    return !std::filesystem::exists(beside_target, error) && std::filesystem::exists(beside_link, error)
               ? beside_link
               : beside_target;
}

Journal::Journal(std::string path) : path_(std::move(path)), input_(path_, std::ios::binary) {
    std::string mark(journal_mark.size(), '\0');
    if (!input_.read(mark.data(), static_cast<std::streamsize>(mark.size())) || mark.front() == '\0') return;
    if (mark != journal_mark) {
        throw InputError(fmt::format("'{}' is not a journal that this version can read", path_),
                         "finish its run with the version that began it, or remove it");
    }
    std::error_code error;
    const std::uint64_t size = std::filesystem::file_size(path_, error);
    inference::Block block;
    for (std::string record; !error && read_record(record, size);) {
        if (record.back() == manifest_kind) unpack(record, manifest_.emplace());
        if (record.back() == block_kind) unpack(record, block);
        saved_simulations_ += std::exchange(block.count, 0);
        whole_bytes_ = static_cast<std::uint64_t>(input_.tellg());
    }
    input_.clear();
    input_.seekg(journal_mark.size());
}

Journal::~Journal() {
    if (descriptor_ >= 0) close(descriptor_);
}

bool Journal::read_record(std::string& record, std::uint64_t end) {
    RecordHead head{};
    if (!input_ || static_cast<std::uint64_t>(input_.tellg()) + sizeof head > end) return false;
    if (!input_.read(reinterpret_cast<char*>(&head), sizeof head)) return false;
    if (head.size == 0 || head.size > end - static_cast<std::uint64_t>(input_.tellg())) return false;
    record.resize(head.size);
    return input_.read(record.data(), static_cast<std::streamsize>(head.size)) && checksum_of(record) == head.checksum;
}

std::optional<inference::Block> Journal::next_saved() {
    for (std::string record; read_record(record, whole_bytes_);) {
        if (record.back() != block_kind) continue;
        inference::Block block;
        unpack(record, block);
        return block;
    }
    return std::nullopt;
}

void Journal::begin(const RunManifest& manifest, bool afresh, const std::string& model) {
    if (afresh) whole_bytes_ = saved_simulations_ = 0;
    descriptor_ = open_like(model, path_, O_WRONLY | O_APPEND);
    if (descriptor_ < 0 || ftruncate(descriptor_, static_cast<off_t>(whole_bytes_)) != 0) throw_write_error(path_);
    if (whole_bytes_ == 0) write_bytes(descriptor_, journal_mark, path_);
    last_sync_ = std::chrono::steady_clock::now();
    append_record(manifest_kind, pack(manifest));
}

void Journal::append(const inference::Block& block) { append_record(block_kind, pack(block)); }

void Journal::append_record(char kind, const std::string& payload) {
    // A write survives the process's death at once. Syncing is for the machine's.
    constexpr std::chrono::seconds sync_interval(5);
    const RecordHead head{payload.size() + 1, checksum_of({&kind, 1}, checksum_of(payload))};
    write_bytes(descriptor_, {reinterpret_cast<const char*>(&head), sizeof head}, path_);
    write_bytes(descriptor_, payload, path_);
    write_bytes(descriptor_, {&kind, 1}, path_);
    if (std::chrono::steady_clock::now() - last_sync_ < sync_interval) return;
    if (fdatasync(descriptor_) != 0) throw_write_error(path_);
    last_sync_ = std::chrono::steady_clock::now();
}

void Journal::remove() { unlink(path_.c_str()); }

}  // namespace isard::results

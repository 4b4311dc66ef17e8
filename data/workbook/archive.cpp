#include "data/workbook/archive.hpp"

#include <fmt/format.h>

#include <charconv>

namespace isard::data::workbooks {
namespace {

/// Programs differ in case, in slashes, and in whether they write a space as %20.
std::string part_key(std::string_view name) {
    std::string key;
    for (std::size_t i = 0; i < name.size(); ++i) {
        auto byte = static_cast<unsigned char>(name[i]);
        if (byte == '%' && i + 2 < name.size()) {
            const char* digits = name.data() + i + 1;
            unsigned char coded = 0;
            if (std::from_chars(digits, digits + 2, coded, 16).ptr == digits + 2) {
                byte = coded;
                i += 2;
            }
        }
        if (byte >= 'A' && byte <= 'Z') byte += 'a' - 'A';
        if (byte == '\\') byte = '/';
        if (byte != '/' || !key.empty()) key += static_cast<char>(byte);
    }
    return key;
}

}  // namespace

Archive::Archive(const std::string& bytes, Book& book) : book_(book), piece_(std::size_t{1} << 20U, '\0') {
    zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
    zip_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
    if (!zip_) {
        zip_source_free(source);
        book_.refuse_damaged("its list of parts cannot be read, as when a file is cut short");
    }
    const auto count = static_cast<zip_uint64_t>(zip_get_num_entries(zip_.get(), 0));
    for (zip_uint64_t i = 0; i < count; ++i) {
        if (const char* name = zip_get_name(zip_.get(), i, 0)) indices_.emplace(part_key(name), i);
    }
}

bool Archive::has(const std::string& part) const { return indices_.contains(part_key(part)); }

void Archive::parse(const std::string& part, XmlHandler& handler) {
    const auto found = indices_.find(part_key(part));
    zip_stat_t stated{};
    if (found == indices_.end() || zip_stat_index(zip_.get(), found->second, 0, &stated) != 0)
        book_.refuse_damaged(fmt::format("it lacks the part '{:.200}'", part));
    if (stated.encryption_method != ZIP_EM_NONE) book_.refuse_password();
    book_.count_unpacked(stated.size);
    const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(zip_fopen_index(zip_.get(), found->second, 0),
                                                                  zip_fclose);
    zip_uint64_t counted = stated.size;
    zip_uint64_t unpacked = 0;
    const auto next_piece = [&]() -> std::string_view {
        const zip_int64_t size = file ? zip_fread(file.get(), piece_.data(), piece_.size()) : -1;
        if (size < 0) book_.refuse_damaged(fmt::format("{} cannot be unpacked", part));
        // The stated size may be false.
        if ((unpacked += static_cast<zip_uint64_t>(size)) > counted) {
            book_.count_unpacked(unpacked - counted);
            counted = unpacked;
        }
        return {piece_.data(), static_cast<std::size_t>(size)};
    };
    stream_xml(next_piece, handler, book_, part);
}

}  // namespace isard::data::workbooks

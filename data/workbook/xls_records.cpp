#include "data/workbook/xls_records.hpp"

#include <fmt/format.h>
#include <unicode/unistr.h>

#include <algorithm>

#include "data/workbook/compound_file.hpp"

namespace isard::data::workbooks {

void XlsRecords::seek(std::size_t offset) {
    next_ = offset;
    rest_ = {};
}

RecordType XlsRecords::next() {
    const auto type = static_cast<RecordType>(little_endian(stream_, next_, 2, book_));
    const std::size_t size = little_endian(stream_, next_ + 2, 2, book_);
    rest_ = stream_.substr(next_ + 4, size);
    if (rest_.size() < size) book_.refuse_damaged("it is cut short");
    next_ += 4 + size;
    book_.count_unpacked(4 + size);  // many sheets could point to the same records
    return type;
}

bool XlsRecords::has_more() {
    while (rest_.empty() &&
           static_cast<RecordType>(little_endian(stream_, next_, 2, book_)) == RecordType::continuation)
        next();
    return !rest_.empty();
}

void XlsRecords::need_more() {
    if (!has_more()) book_.refuse_damaged("one of its records is too short");
}

std::uint64_t XlsRecords::whole(std::size_t bytes) {
    std::uint64_t number = 0;
    for (std::size_t i = 0; i < bytes; ++i) {
        if (rest_.empty()) need_more();
        number |= std::uint64_t{static_cast<unsigned char>(rest_.front())} << (8 * i);
        rest_.remove_prefix(1);
    }
    return number;
}

void XlsRecords::skip(std::size_t bytes) {
    while (bytes > 0) {
        need_more();
        const std::size_t here = std::min(bytes, rest_.size());
        rest_.remove_prefix(here);
        bytes -= here;
    }
}

std::string XlsRecords::text(std::size_t length_bytes) {
    const std::size_t length = whole(length_bytes);
    if (!is_unicode) return coded_text(length);
    if (length == 0 && !has_more()) return {};
    const std::uint64_t flags = whole(1);
    const std::size_t font_runs = (flags & 8U) != 0 ? whole(2) : 0;
    const std::size_t phonetic_bytes = (flags & 4U) != 0 ? whole(4) : 0;
    std::size_t width = 1 + (flags & 1U);
    icu::UnicodeString units;
    for (std::size_t i = 0; i < length; ++i) {
        if (rest_.empty()) width = 1 + (whole(1) & 1U);  // each continuation states the width again
        units.append(static_cast<char16_t>(whole(width)));
    }
    skip(4 * font_runs + phonetic_bytes);
    std::string utf8;
    return units.toUTF8String(utf8);
}

std::string XlsRecords::coded_text(std::size_t length) {
    std::string bytes;
    for (std::size_t i = 0; i < length; ++i) bytes += static_cast<char>(whole(1));
    if (std::ranges::all_of(bytes, [](unsigned char byte) { return byte < 0x80; })) return bytes;
    const bool is_mac = code_page == 10000 || code_page == 32768;
    const bool is_western = code_page == 367 || code_page == 32769;
    const std::string name = is_mac ? "macintosh" : fmt::format("windows-{}", is_western ? 1252 : code_page);
    const icu::UnicodeString units(bytes.data(), static_cast<std::int32_t>(bytes.size()), name.c_str());
    if (units.length() == 0)
        book_.refuse(fmt::format("its text is in the unknown code page {}", code_page), "save it as .xlsx or as CSV");
    std::string utf8;
    return units.toUTF8String(utf8);
}

}  // namespace isard::data::workbooks

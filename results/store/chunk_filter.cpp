#include "results/store/chunk_filter.hpp"

#include <zlib.h>

#include <algorithm>
#include <array>
#include <bit>
#include <stdexcept>

namespace isard::results {
namespace {

/// As HDF5 computes it: over big-endian pairs of bytes, with 65535 for a sum that is a multiple of it.
std::uint32_t fletcher32(std::span<const std::uint8_t> bytes) {
    const auto reduced = [](std::uint64_t sum) { return sum == 0 ? 0 : (sum - 1) % 65535 + 1; };
    std::uint64_t words = 0;
    std::uint64_t running = 0;
    for (std::size_t i = 0; i < bytes.size(); i += 2) {
        words += bytes[i] * 256U + (i + 1 < bytes.size() ? bytes[i + 1] : 0U);
        running += words;
        if (i % 65536 == 0) running = reduced(running);
    }
    return static_cast<std::uint32_t>(reduced(running) << 16U | reduced(words));
}

/// The low bytes of real numbers are noise, and compressing them would be most of the work.
bool looks_random(std::span<const std::uint8_t> plane) {
    const std::span<const std::uint8_t> sample = plane.first(std::min<std::size_t>(plane.size(), 1024));
    std::array<std::uint16_t, 256> counts{};
    for (const std::uint8_t byte : sample) ++counts[byte];
    return std::ranges::max(counts) * std::size_t{5} < sample.size() && std::ranges::count(counts, 0) < 64;
}

}  // namespace

std::vector<std::uint8_t> filter_chunk(std::span<const double> values) {
    static_assert(std::endian::native == std::endian::little);
    z_stream stream{};
    if (deflateInit2(&stream, 1, Z_DEFLATED, 15, 8, Z_RLE) != Z_OK) throw std::bad_alloc();
    std::vector<std::uint8_t> filtered(deflateBound(&stream, values.size_bytes()) + 1024);
    stream.next_out = filtered.data();
    stream.avail_out = static_cast<uInt>(filtered.size() - sizeof(std::uint32_t));
    std::vector<std::uint8_t> plane(values.size());
    int status = Z_OK;
    for (std::size_t byte = 0; byte < sizeof(double) && status == Z_OK; ++byte) {
        for (std::size_t i = 0; i < values.size(); ++i)
            plane[i] = static_cast<std::uint8_t>(std::bit_cast<std::uint64_t>(values[i]) >> (8 * byte));
        deflateParams(&stream, looks_random(plane) ? 0 : 1, Z_RLE);
        stream.next_in = plane.data();
        stream.avail_in = static_cast<uInt>(plane.size());
        status = deflate(&stream, byte + 1 == sizeof(double) ? Z_FINISH : Z_NO_FLUSH);
        if (stream.avail_in != 0) status = Z_BUF_ERROR;
    }
    filtered.resize(stream.total_out);
    deflateEnd(&stream);
    if (status != Z_STREAM_END) throw std::runtime_error("a chunk could not be compressed");
    const std::uint32_t checksum = fletcher32(filtered);
    for (unsigned shift = 0; shift < 32; shift += 8) filtered.push_back(static_cast<std::uint8_t>(checksum >> shift));
    return filtered;
}

}  // namespace isard::results

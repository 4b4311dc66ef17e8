#include "tests/fuzz/readers.hpp"

#ifndef ISARD_READER
#define ISARD_READER try_model
#endif

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    isard::fuzz::ISARD_READER(std::string(data, data + size));
    return 0;
}

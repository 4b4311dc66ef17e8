#include "inference/batch.hpp"

#include <fmt/format.h>

namespace isard::inference {

std::string describe_values(const std::vector<std::string>& names, std::span<const double> values) {
    std::string text;
    for (std::size_t i = 0; i < names.size(); ++i)
        text += fmt::format("{}{} = {:.6g}", i == 0 ? "" : ", ", names[i], values[i]);
    return text;
}

}  // namespace isard::inference

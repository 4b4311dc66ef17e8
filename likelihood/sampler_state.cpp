#include "likelihood/sampler_state.hpp"

#include <algorithm>

#include "support/error.hpp"

namespace isard::likelihood {

SamplerState SamplerState::read(std::span<const double> numbers, std::size_t parameters) {
    constexpr std::size_t counts = 3;
    if (numbers.size() < counts + parameters) {
        throw InputError("the saved simulations lack the sampler's state",
                         "copy the file again from where it was made, or repeat the fit");
    }
    const auto whole = [](double number) {
        return static_cast<std::uint64_t>(number > 0 && number < 0x1p48 ? number : 0);
    };
    const std::span<const double> scores = numbers.subspan(counts, parameters);
    SamplerState state{whole(numbers[0]), whole(numbers[1]), whole(numbers[2]), {scores.begin(), scores.end()}};
    std::ranges::transform(numbers.subspan(counts + parameters), std::back_inserter(state.streams), whole);
    return state;
}

void SamplerState::append_to(std::vector<double>& numbers) const {
    for (const std::size_t count : {proposals, accepted, observations_passed})
        numbers.push_back(static_cast<double>(count));
    numbers.insert(numbers.end(), scores.begin(), scores.end());
    for (const std::uint64_t stream : streams) numbers.push_back(static_cast<double>(stream));
}

}  // namespace isard::likelihood

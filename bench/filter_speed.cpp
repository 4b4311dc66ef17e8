// Particle filters per second on one core. A filter's value is its estimate of the likelihood.
#include <cmath>
#include <stdexcept>

#include "bench/measure.hpp"
#include "likelihood/particle_filter.hpp"
#include "workflows/run/prepared_study.hpp"

namespace isard::bench {
namespace {

void add_filter(const std::vector<std::string>& words) {
    if (words.size() < 2) throw std::invalid_argument("usage: filter_speed STUDY PARTICLES [VALUE...]");
    const auto prepared = std::make_shared<const workflows::PreparedStudy>(words[0], study::Overrides{});
    const std::size_t particles = std::stoul(words[1]);
    std::vector<double> parameters;
    for (const std::string& word : std::span(words).subspan(2)) parameters.push_back(std::stod(word));
    if (parameters.size() != prepared->problem.prior.names().size())
        throw std::invalid_argument("give one value for each of the study's priors, in their order");

    const std::shared_ptr<const inference::StateSpaceModel> model = prepared->simulator().state_space_model();
    // The model points into the study, so the work holds both.
    add_on_each_target("filter/isard", 16, [=, study = prepared](std::size_t runs, std::uint64_t seed) {
        std::vector<double> likelihoods(runs);
        for (std::size_t run = 0; run < runs; ++run) {
            const likelihood::FilterRequest request{
                .parameters = parameters, .seed = seed, .first_stream = run * particles, .particles = particles};
            likelihoods[run] = std::exp(likelihood::particle_filter(*model, request).log_likelihood);
        }
        return likelihoods;
    });
}

}  // namespace
}  // namespace isard::bench

int main(int count, char** words) { return isard::bench::measure_all(count, words, isard::bench::add_filter); }

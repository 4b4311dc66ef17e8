// Runs per second of any model on the exact engine, in a batch and one at a time, and the time that it takes to load.
#include <benchmark/benchmark.h>

#include <ctime>
#include <stdexcept>

#include "bench/measure.hpp"

namespace isard::bench {
namespace {

void add_model(const std::vector<std::string>& words) {
    if (words.size() < 3) throw std::invalid_argument("usage: model_speed MODEL BATCH TIME...");
    std::vector<double> times;
    for (const std::string& word : std::span(words).subspan(2)) times.push_back(std::stod(word));
    const std::clock_t start = std::clock();
    const Work work = runs_of(engine_for(words[0], engine::Kind::exact, times));
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    benchmark::AddCustomContext("loading_seconds", std::to_string(seconds));
    add_on_each_target("batch/isard", std::stoul(words[1]), work);
    add_on_each_target("single/isard", 1, work);
}

}  // namespace
}  // namespace isard::bench

int main(int count, char** words) { return isard::bench::measure_all(count, words, isard::bench::add_model); }

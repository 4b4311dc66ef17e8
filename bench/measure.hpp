// What the programs that time the engines share. The modules in parts/ make tables from their output.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "engine/engine.hpp"

namespace isard::bench {

/// Makes `runs` runs from a seed, and gives one value of each.
using Work = std::function<std::vector<double>(std::size_t runs, std::uint64_t seed)>;

/// Registers a benchmark that reports runs a second, and the mean value with its standard error.
void add(const std::string& name, std::size_t runs, const Work& work);
/// On a processor with AVX-512, it adds `name`_avx2 too.
void add_on_each_target(const std::string& name, std::size_t runs, const Work& work);

std::vector<std::uint64_t> first_indices(std::size_t runs);

/// It reports the model's first observable at those times.
std::shared_ptr<const engine::Engine> engine_for(const std::string& path, engine::Kind kind,
                                                 std::span<const double> times,
                                                 const std::vector<std::string>& free = {});
/// A run's value is the mean of what it reports.
Work runs_of(const std::shared_ptr<const engine::Engine>& engine);

/// The body of a main(). `add_all` gets the words that are not Google Benchmark's flags.
int measure_all(int count, char** words, const std::function<void(const std::vector<std::string>&)>& add_all);

}  // namespace isard::bench

#pragma once

#include "inference/batch.hpp"
#include "results/store/run_manifest.hpp"

namespace isard::results {

// For the journal and for messages between processes, which both stay among machines of one byte order.
std::string pack(const inference::Block& block);
std::string pack(const inference::BatchRequest& batch);
std::string pack(const RunManifest& manifest);

// Bytes that run out early are a std::runtime_error.
void unpack(std::string_view bytes, inference::Block& block);
void unpack(std::string_view bytes, inference::BatchRequest& batch);
void unpack(std::string_view bytes, RunManifest& manifest);

}  // namespace isard::results

#include "support/name_index.hpp"

#include "support/text.hpp"

namespace isard {

void NameIndex::add(const std::string& name) {
    exact_.try_emplace(name, size_);
    if (const auto [entry, is_new] = folded_.try_emplace(folded(name), size_); !is_new) entry->second.reset();
    ++size_;
}

std::optional<std::size_t> NameIndex::find(const std::string& name) const {
    const auto found = exact_.find(name);
    return found == exact_.end() ? std::nullopt : std::optional(found->second);
}

std::optional<std::size_t> NameIndex::find_folded(const std::string& name) const {
    const auto found = folded_.find(folded(name));
    return found == folded_.end() ? std::nullopt : found->second;
}

bool NameIndex::has_folded(const std::string& name) const { return folded_.contains(folded(name)); }

}  // namespace isard

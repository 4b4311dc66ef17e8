#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <unordered_map>

namespace isard {

/// Finds a name among very many, without looking at each.
class NameIndex {
public:
    /// Names are numbered from 0, in the order in which they are added.
    void add(const std::string& name);

    [[nodiscard]] std::optional<std::size_t> find(const std::string& name) const;
    /// The one name that differs from it at most by case and accents.
    [[nodiscard]] std::optional<std::size_t> find_folded(const std::string& name) const;
    /// Whether any does.
    [[nodiscard]] bool has_folded(const std::string& name) const;

private:
    std::size_t size_ = 0;
    std::unordered_map<std::string, std::size_t> exact_;
    std::unordered_map<std::string, std::optional<std::size_t>> folded_;  ///< empty for a key of several names
};

}  // namespace isard

#include "model/strata.hpp"

#include <algorithm>
#include <span>

namespace isard::model {

Strata::Strata(std::vector<Stratum> strata) : strata_(std::move(strata)), strides_(strata_.size()) {
    for (std::size_t stratum = strata_.size(); stratum-- > 0;) {
        strides_[stratum] = cell_count_;
        cell_count_ *= strata_[stratum].levels.size();
    }
    for (const Stratum& stratum : strata_) {
        for (const std::string& level : stratum.levels) level_names_.add(level);
    }
}

std::optional<std::size_t> Strata::find_stratum(std::string_view name) const {
    const auto found = std::ranges::find(strata_, name, &Stratum::name);
    return found == strata_.end() ? std::nullopt : std::optional<std::size_t>(found - strata_.begin());
}

std::optional<Level> Strata::find_level(const std::string& name) const {
    return level_numbered(level_names_.find(name));
}

std::optional<Level> Strata::find_folded_level(const std::string& name) const {
    return level_numbered(level_names_.find_folded(name));
}

std::optional<Level> Strata::level_numbered(std::optional<std::size_t> number) const {
    if (!number) return std::nullopt;
    Level level{0, *number};
    while (level.index >= strata_[level.stratum].levels.size()) level.index -= strata_[level.stratum++].levels.size();
    return level;
}

std::vector<std::string> Strata::words_in(const std::string& term) const {
    constexpr std::string_view dots = " .. ";
    const std::size_t at = term.find(dots);
    if (at == std::string::npos) return {term};
    const Level first = find_level(term.substr(0, at)).value();
    const Level last = find_level(term.substr(at + dots.size())).value();
    const auto levels = std::span(strata_[first.stratum].levels).subspan(first.index, last.index - first.index + 1);
    return {levels.begin(), levels.end()};
}

std::size_t Strata::level_in(std::size_t cell, std::size_t stratum) const {
    return cell / strides_[stratum] % strata_[stratum].levels.size();
}

std::size_t Strata::with_level(std::size_t cell, Level level) const {
    return cell - level_in(cell, level.stratum) * strides_[level.stratum] + level.index * strides_[level.stratum];
}

}  // namespace isard::model

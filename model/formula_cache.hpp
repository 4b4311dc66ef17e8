#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>
#include <vector>

#include "expr/syntax.hpp"
#include "model/levels.hpp"
#include "model/work.hpp"

namespace isard::model {

/// What the value of a formula depends on, besides its text.
struct Dependence {
    StrataSet strata = 0;    ///< whose level it takes from the cell being computed
    bool narrowing = false;  ///< it counts animals or events, which an output may narrow to some cells

    bool operator==(const Dependence&) const = default;
};

/// The nodes of formulas, each under only those levels that it depends on. So a sum over all herds is lowered once, and
/// not once for each herd. The formulas must stay where they are.
class FormulaCache {
public:
    struct Use {
        const expr::Syntax* formula = nullptr;
        Levels levels;
        std::uint64_t indices = 0;  ///< stands for the levels of the sums around it, and is below most_indices
    };
    static constexpr std::uint64_t most_indices = ~std::uint64_t{0} / max_cells;

    struct Entry {
        expr::NodeId node{};
        Dependence dependence;
    };

    FormulaCache(const Strata& strata, Work& work) : strata_(strata), work_(work) {}

    [[nodiscard]] std::optional<Entry> find(const Use& use);
    void add(const Use& use, const Entry& entry);
    /// Forgets what depends on the narrowing.
    void change_narrowing() { ++narrowing_; }

private:
    using Nodes = std::unordered_map<std::uint64_t, expr::NodeId>;
    /// A formula's nodes that have one dependence, and levels of the same strata.
    struct Kind {
        Dependence dependence;
        StrataSet strata = 0;
        std::size_t narrowing = 0;
        Nodes nodes;
    };

    [[nodiscard]] std::uint64_t key_of(const Use& use, const Kind& kind) const;

    const Strata& strata_;
    Work& work_;
    std::unordered_map<const expr::Syntax*, std::vector<Kind>> kinds_;
    std::size_t narrowing_ = 0;  ///< counts its changes
};

}  // namespace isard::model

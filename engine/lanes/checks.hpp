#pragma once

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "engine/lanes/runs.hpp"

namespace isard::engine {

/// A value that fails a run if it is out of range while its source holds animals.
struct Check {
    enum class Kind { flow_rate, birth_rate, birth_share };
    Kind kind;
    std::size_t subject;  ///< the flow or the birth
    RowId value;
    RowId animals;
    RowId rate;  ///< a share does not matter while its rate is 0
    bool is_fixed = false;

    /// The place and the words for a value that is out of range.
    [[nodiscard]] std::pair<Place, std::string> failure(const model::FlatModel& model, double found) const;
};

/// The checks on the rates and shares that one program computes.
class Checks {
public:
    /// Where compartments of animals hold counts, many rates are in range whatever happens, and need no check.
    explicit Checks(bool has_counts = true) : has_counts_(has_counts) {}

    /// Adds a formula to the program's roots, and returns its number among them.
    using AddRoot = std::function<RowId(expr::NodeId)>;
    /// Whether a value that is out of range may pass all the same.
    using Exemption = std::function<bool(const Check& check, std::size_t lane)>;

    void add_flow(const model::FlatModel& model, const Layout& layout, std::size_t flow, const AddRoot& add_root);
    void add_birth(const model::FlatModel& model, const Layout& layout, std::size_t birth, const AddRoot& add_root);
    /// Call it once, with the program that those roots were compiled to.
    void resolve(const Program& program);

    /// The lanes in which a value that is fixed in a run is out of range. It needs the program prepared.
    [[nodiscard]] LaneSet fixed_suspects(const Runs& runs) const;
    /// Calls visit(row) on each of the program's rows that enforce() reads.
    template <class Visit>
    void for_each_row(const Visit& visit) const {
        for (const Check& check : checks_) {
            visit(check.value);
            visit(check.rate);
        }
    }
    /// Fails those of the runs in which a value is wrong. `suspects` is what fixed_suspects() gave.
    void enforce(Runs& runs, LaneSet among, LaneSet suspects, const Exemption& is_exempt = {}) const;

private:
    struct Rows {
        std::vector<RowId> rates;
        std::vector<RowId> shares;
        [[nodiscard]] LaneSet out_of_range(const Runs& runs) const;
    };
    void add(const model::FlatModel& model, Check check, expr::NodeId value, expr::NodeId rate,
             const AddRoot& add_root);

    bool has_counts_;
    std::vector<double> upper_bounds_;  ///< for each node that is never negative; else infinity
    std::vector<Check> checks_;
    Rows fixed_;
    Rows varying_;
};

}  // namespace isard::engine

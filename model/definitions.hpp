#pragma once

#include <map>
#include <string>
#include <vector>

#include "model/cells.hpp"
#include "model/statements.hpp"
#include "model/value_files.hpp"
#include "support/messages.hpp"

namespace isard::model {

/// The formulas of one param, let or init, and the cells that each serves.
struct Cases {
    std::vector<const written::Definition*> all;
    const written::Definition* bare = nullptr;
    std::vector<std::uint32_t> by_cell;  ///< a position in `all`, from 1, or 0 for the bare one; empty if it is alone
    StrataSet varies_over = 0;           ///< the strata whose levels a case tells apart

    /// Null where it has no value.
    [[nodiscard]] const written::Definition* in_cell(std::size_t cell) const {
        return by_cell.empty() || by_cell[cell] == 0 ? bare : all[by_cell[cell] - 1];
    }
};

/// A state or a pool, whose compartments are numbered in a row.
struct State {
    written::Name name;
    bool is_pool = false;
    bool infected = false;
    StrataSet spans = 0;  ///< the strata in which its compartments have a level
    CellSet cells;        ///< the first cell of each compartment
    std::size_t first_compartment = 0;
    Cases initial;

    [[nodiscard]] std::optional<std::size_t> compartment_at(Levels levels) const;
};

struct Symbol {
    enum class Kind { state, param, let, var, season, table, series, flow };
    Kind kind = Kind::state;
    std::size_t index = 0;  ///< among its kind; params and lets share `formulas`
    Place place;
};

/// Everything that a model file declares, by name. It points into its own statements, so it stays where it is.
struct Definitions {
    Definitions(written::Statements written, InputFiles& files);
    Definitions(const Definitions&) = delete;
    Definitions& operator=(const Definitions&) = delete;

    struct CompartmentKey {
        std::size_t state = 0;
        Levels levels;
    };

    written::Statements statements;
    Cells cells;
    std::map<std::string, Symbol> symbols;
    std::vector<State> states;  ///< the pools come last
    std::vector<CompartmentKey> compartments;
    std::vector<Cases> formulas;
    std::vector<Table> tables;
    std::vector<Series> series;
    std::map<const written::Event*, Movements> movements;
    std::map<std::string, const written::Definition*> params;  ///< by canonical name
    std::map<std::string, const written::Definition*> observables;

    /// What was assumed or skipped in its files.
    [[nodiscard]] Messages messages() const;
    [[nodiscard]] const Symbol* find(const std::string& name) const;
    [[nodiscard]] bool has_name(const std::string& name) const;
    /// The state or pool of that name.
    [[nodiscard]] std::size_t state_named(const written::Name& name) const;
    /// Those that lie in any of the cells, or all if none are given.
    [[nodiscard]] std::vector<std::size_t> compartments_of(const State& state, const CellSet* among) const;
    [[nodiscard]] std::string compartment_name(std::size_t compartment) const;
    /// The observable of that name, or null.
    [[nodiscard]] const written::Definition* find_observable(const std::string& name) const;
    /// An InputError for a name, level or function that means nothing, even where the formula is never needed.
    void check_names(const expr::Syntax& formula, const Context& context) const;
};

}  // namespace isard::model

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
    std::vector<const written::Definition*> by_cell;  ///< null where it has no value
    std::vector<const written::Definition*> all;
    std::vector<bool> varies_over;  ///< for each stratum, whether a case tells its levels apart
};

/// A state or a pool, whose compartments are numbered in a row.
struct State {
    written::Name name;
    bool is_pool = false;
    bool infected = false;
    std::map<Levels, std::size_t> compartments;
    Cases initial;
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
    std::vector<State> states;
    std::vector<CompartmentKey> compartments;
    std::vector<Cases> formulas;
    std::vector<Table> tables;
    std::vector<Series> series;
    std::map<const written::Event*, Movements> movements;
    std::map<std::string, const written::Definition*> params;  ///< by canonical name

    /// What was assumed or skipped in its files.
    [[nodiscard]] Messages messages() const;
    [[nodiscard]] const Symbol* find(const std::string& name) const;
    [[nodiscard]] bool has_name(const std::string& name) const;
    /// The state or pool of that name.
    [[nodiscard]] std::size_t state_named(const written::Name& name) const;
    [[nodiscard]] std::string compartment_name(std::size_t compartment) const;
    /// The observable of that name, or null.
    [[nodiscard]] const written::Definition* find_observable(const std::string& name) const;
    /// An InputError for a name, level or function that means nothing, even where the formula is never needed.
    void check_names(const expr::Syntax& formula, const Context& context) const;
};

}  // namespace isard::model

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "expr/syntax.hpp"
#include "model/flat_model.hpp"
#include "priors/call.hpp"

/// A model file as it was written, before any name is looked up.
namespace isard::data {
struct TableReader;
}

namespace isard::model::written {

using expr::Selector;
using expr::Syntax;

struct Name {
    std::string text;
    Place place;
};

/// `S, T [adult]`. The names may also be `*`, `new` or `out`, and a target may have none.
struct Selection {
    std::vector<Name> names;
    Selector selector;
    Place place;
};

struct Stratum {
    Name name;
    std::vector<Name> levels;
};

/// `NAME[selector] = formula`, or for a group the name and selector alone.
struct Definition {
    Name name;
    Selector selector;
    Syntax formula;
    bool follows_bare = false;  ///< a case that a study added, which takes any value given to the bare param
};

/// A table or a series.
/// A file that a statement names.
struct TableFile {
    Name path;
    std::string keys;  ///< the {...} at the end of the line
    /// Copies of the statement, as each unit has, read the file only once.
    std::shared_ptr<std::shared_ptr<data::TableReader>> reader = std::make_shared<std::shared_ptr<data::TableReader>>();
};

struct ValueFile {
    Name name;
    Selector axes;
    TableFile file;
    bool is_linear = false;
};

struct Season {
    Name name;
    DayOfYear first{};
    DayOfYear last{};
};

struct Route {
    Selection from;
    Selection to;
};

struct Flow {
    Name name;
    Route route;
    bool per_head = true;
    Syntax rate;                   ///< or the mean period, if it has stages
    std::optional<Syntax> stages;  ///< their number
    std::optional<Syntax> share;   ///< of those that end the period
};

struct Movements {
    Name name;
    TableFile file;
    Selection from;  ///< who may be picked
    Selection into;  ///< what arrivals from `new` are; it may have no state
};

struct Births {
    struct Line {
        Route route;
        std::optional<Syntax> share;
    };
    Selector from;
    Selector into;
    Syntax rate;
    std::optional<Syntax> split;
    std::vector<Line> lines;
    Place place;
};

/// `add` and `set` name their subject in `route.to`. A `move` without an amount moves all.
struct Action {
    model::Action::Kind kind = model::Action::Kind::add;
    Route route;
    std::optional<Syntax> amount;
    std::optional<priors::Call> distribution;  ///< in place of the amount
    Place place;
};

struct Event {
    model::Event::Trigger trigger = model::Event::Trigger::once;
    Syntax value;
    DayOfYear day{};
    std::vector<Action> actions;
    std::optional<Movements> movements;  ///< in place of the actions
    Place place;
};

struct Statements {
    std::shared_ptr<const SourceFile> file;
    Timeline timeline;
    std::optional<Syntax> step;
    bool is_discrete = false;
    std::vector<Stratum> strata;
    std::vector<Selection> states, pools;
    std::vector<Name> infected;
    std::vector<Definition> groups, params, lets, vars, inits, observes;
    std::vector<ValueFile> tables, series;
    std::vector<Season> seasons;
    std::vector<Flow> flows;
    std::vector<Births> births;
    std::vector<Event> events;
    /// If a table of movements has this column, only the rows of that unit are read.
    std::string unit_column, unit;
};

Statements parse_statements(const std::shared_ptr<const SourceFile>& file);

}  // namespace isard::model::written

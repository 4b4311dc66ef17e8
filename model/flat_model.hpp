#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "expr/graph.hpp"
#include "model/schedule.hpp"
#include "priors/families.hpp"
#include "support/calendar.hpp"
#include "support/error.hpp"

namespace isard::model {

using expr::NodeId;

/// One state in one cell, or one pool.
struct Compartment {
    std::string name;   ///< such as "S[adult, male]"
    std::string state;  ///< such as "S"
    bool is_pool = false;
    bool infected = false;
    NodeId initial{};  ///< of parameters only, and not yet rounded
    Place place;
    std::size_t stage = 0;  ///< from 1, if there are several. They follow each other, and share the name
};

struct Variable {
    std::string name;
    NodeId initial{};
};

/// Joins two compartments of animals or two pools, or one of either with the outside.
struct Flow {
    std::string name;
    std::optional<std::size_t> from;  ///< empty for `new`
    std::optional<std::size_t> to;    ///< empty for `out`; may equal `from`
    NodeId rate{};
    bool per_head = true;              ///< false for `total`
    std::optional<std::size_t> tally;  ///< counts its events, if a formula asks for them
    Place place;
    bool is_of_period = false;  ///< it was written with `after`
};

/// The births of one compartment of mothers. What the shares leave over is lost.
struct Birth {
    struct Offspring {
        std::size_t to = 0;
        NodeId share{};  ///< the line's share times the split's
    };
    std::size_t mother = 0;
    NodeId rate{};
    std::vector<Offspring> offspring;
    std::vector<NodeId> fractions;     ///< each must lie between 0 and 1: the shares as written, and their sums
    std::optional<std::size_t> tally;  ///< counts the young that are born
    Place place;
};

/// All amounts of an action are computed first, and then all its changes are made at once.
struct Action {
    enum class Kind {
        move_share,    ///< each animal of `subject` moves to `to` with probability `amount`
        move_count,    ///< `count` animals, drawn from all the subjects together, move
        add,           ///< `amount` is added to the compartment `subject`
        set,           ///< the compartment `subject` becomes `amount`
        set_variable,  ///< the variable `subject` becomes `amount`
    };
    struct Change {
        std::size_t subject = 0;        ///< differs between the changes of one action
        std::optional<std::size_t> to;  ///< empty for `out`
        NodeId amount{};
        std::vector<NodeId> arguments;  ///< if it has any, the amount is drawn from the action's `family`
    };
    /// Whether it fills its subjects from outside the model.
    [[nodiscard]] bool creates() const { return kind == Kind::add || kind == Kind::set; }
    /// The compartment that the change fills, if any.
    [[nodiscard]] std::optional<std::size_t> target_of(const Change& change) const {
        return creates() ? change.subject : change.to;
    }

    Kind kind = Kind::add;
    std::vector<Change> changes;
    NodeId count{};
    const priors::Family* family = nullptr;
    Place place;
};

/// The rows of a table of movements. Each takes animals at random from one group of compartments, and puts each in the
/// compartment at the same position of another group.
struct Movements {
    struct Row {
        double time = 0;
        std::optional<std::uint32_t> from;  ///< empty for `new`, whose target is one compartment
        std::optional<std::uint32_t> to;    ///< empty for `out`
        double count = 0;
        std::size_t line = 0;
    };
    /// Work on a pair of groups up to this size is done again more quickly than it is remembered.
    static constexpr std::size_t small_group = 16;

    std::string name;
    std::shared_ptr<const SourceFile> file;
    std::shared_ptr<const std::vector<Row>> rows;  ///< in order of time
    std::vector<std::vector<std::size_t>> groups;
};

struct Event {
    enum class Trigger {
        once,       ///< at the time `value`, which uses parameters only
        periodic,   ///< at each multiple of `value`, which uses parameters only, but not at 0
        yearly,     ///< at the start of each `day`, even if that is t = 0
        condition,  ///< when `value` turns true
        recorded,   ///< at the times of its `movements`
    };
    Trigger trigger = Trigger::once;
    NodeId value{};
    DayOfYear day{};
    std::vector<Action> actions;
    std::optional<Movements> movements;
    Place place;
};

/// `value` as it was `span` ago. The value may use earlier lags; the span uses parameters only.
struct Lag {
    NodeId value{};
    NodeId span{};
    Place place;
};

struct Output {
    std::string name;
    NodeId value{};
    Place place;
};

/// How large an error the ODE solver may make in one step.
struct Tolerances {
    double relative = 1e-7;
    std::optional<double> absolute;  ///< if none is given, small amounts keep their relative accuracy
};

/// A model with its strata written out and its fixed values folded in. The graph's inputs index these lists.
struct FlatModel {
    Timeline timeline;
    double step = 1;
    Tolerances tolerances;
    std::optional<int> streams;  ///< the version of the random streams, if it is to repeat a fit's runs
    expr::Graph graph;
    std::vector<std::string> parameters;  ///< the free ones, as requested
    std::vector<Compartment> compartments;
    std::vector<Variable> variables;
    std::size_t tally_count = 0;
    std::vector<Lag> lags;
    std::vector<Season> seasons;
    std::vector<Series> series;
    std::vector<Flow> flows;  ///< without those whose rate is the constant 0
    std::vector<Birth> births;
    std::vector<Event> events;       ///< in file order
    std::vector<Output> outputs;     ///< as requested
    std::set<std::string> warnings;  ///< of formulas that may not mean what they seem to
};

}  // namespace isard::model

#pragma once

#include <string>
#include <vector>

#include "expr/graph.hpp"
#include "support/calendar.hpp"
#include "support/error.hpp"

namespace isard::expr {

/// A word in a selector: a level, a group, a stratum, or the index of a sum.
struct SelectorWord {
    std::string name;
    bool negated = false;
    Place place;
};

/// All of its terms must hold, and a term holds if any of its words does. Empty selects everything.
using Selector = std::vector<std::vector<SelectorWord>>;

/// A formula as it was written.
struct Syntax {
    enum class Kind {
        number,
        date,
        name,       ///< `name`, with `selector` if brackets follow
        operation,  ///< `op` on the operands
        call,       ///< the function `name` on the operands
        sum,        ///< sum(`name` in operands[0], operands[1])
    };

    Kind kind = Kind::number;
    Place place;
    double number = 0;
    Date date{};
    std::string name;
    Selector selector;
    Op op = Op::constant;
    std::vector<Syntax> operands;
    std::string keyword;  ///< for an argument written `keyword = value`
};

}  // namespace isard::expr

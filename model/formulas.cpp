#include "model/formulas.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "expr/lowering.hpp"
#include "model/limits.hpp"

namespace isard::model {

using expr::Graph;
using expr::Input;
using expr::Syntax;

Formulas::Formulas(const Definitions& model, FlatModel& flat)
    : model_(model),
      flat_(flat),
      narrowing_(model.cells.count(), true),
      narrowed_levels_(model.cells.no_levels()),
      strata_used_(model.cells.no_levels().size()) {}

void Formulas::narrow_to(const CellSet& cells) {
    if (cells == narrowing_) return;
    narrowing_ = cells;
    narrowed_levels_ = model_.cells.common_levels(cells);
    forget();
}

void Formulas::forget() {
    lowered_.clear();
    totals_.clear();
    depth_ = 0;
}

std::optional<std::size_t> Formulas::tally(const std::string& flow, const Levels& levels) const {
    const auto found = tallies_.find({flow, levels});
    return found == tallies_.end() ? std::nullopt : std::optional(found->second);
}

NodeId Formulas::lower(const Syntax& formula, const Levels& levels) { return lower_node(formula, {levels, {}}); }

NodeId Formulas::lower_fixed(const Syntax& formula, const Levels& levels, std::string_view what) {
    const NodeId node = lower(formula, levels);
    if (flat_.graph.is_fixed_in_a_run(node)) return node;
    throw InputError(formula.place, fmt::format("{} cannot change during a run", what),
                     "use only numbers, dates and params");
}

NodeId Formulas::param_value(const written::Definition& param) {
    const Syntax use{
        .kind = Syntax::Kind::name, .place = param.name.place, .name = param.name.text, .selector = param.selector};
    const Cases alone{std::vector(model_.cells.count(), &param), {&param}, std::vector<bool>(strata_used_.size())};
    return case_value(alone, use, {model_.cells.no_levels(), {}});
}

std::vector<bool> Formulas::strata_used_by(const Syntax& formula, const Levels& levels) {
    strata_used_.assign(strata_used_.size(), false);
    lower(formula, levels);
    return strata_used_;
}

void Formulas::count_work(std::size_t work, const Place& place) {
    work_ += work;
    if (work_ <= max_expansion_work && flat_.graph.size() <= max_graph_nodes) return;
    throw InputError(
        place,
        fmt::format("the model is too large once its strata and sums are written out: its formulas may have "
                    "at most {} parts, and {} different ones",
                    max_expansion_work / work_per_node, max_graph_nodes),
        "use fewer levels, or fewer sums inside one another");
}

NodeId Formulas::lower_node(const Syntax& syntax, const Context& context) {
    count_work(work_per_node, syntax.place);
    if (++depth_ > max_formula_depth) {
        throw InputError(syntax.place, fmt::format("formulas are nested more than {} deep here", max_formula_depth),
                         "shorten the chain of lets");
    }
    NodeId node{};
    if (syntax.kind == Syntax::Kind::name) {
        node = lower_name(syntax, context);
    } else if (syntax.kind == Syntax::Kind::sum) {
        node = lower_sum(syntax, context);
    } else if (syntax.kind == Syntax::Kind::call && syntax.name == "lag") {
        node = lower_lag(syntax, context);
    } else {
        node = expr::lower_builtin(syntax, flat_.graph, flat_.timeline,
                                   [&](const Syntax& operand) { return lower_node(operand, context); });
    }
    --depth_;
    return node;
}

NodeId Formulas::lower_name(const Syntax& syntax, const Context& context) {
    using Kind = Symbol::Kind;
    model_.check_names(syntax, context);
    mark_strata_used(syntax.selector);
    const auto single = [&](NodeId node) {
        if (syntax.selector.empty()) return node;
        throw InputError(syntax.place, fmt::format("'{}' is one value for all cells", syntax.name),
                         "remove the brackets");
    };
    if (const Symbol* symbol = model_.find(syntax.name)) {
        switch (symbol->kind) {
            case Kind::state:
            case Kind::flow: return lower_count(syntax, context);
            case Kind::param:
            case Kind::let: return case_value(model_.formulas[symbol->index], syntax, context);
            case Kind::table: return table_value(model_.tables[symbol->index], syntax, context);
            case Kind::var: return single(flat_.graph.input(Input::Kind::variable, symbol->index));
            case Kind::season: return single(flat_.graph.input(Input::Kind::season, symbol->index));
            case Kind::series: return single(series_value(symbol->index));
        }
    }
    // Observables come after the built-in names, so that `observe N = N` is no circle.
    if (syntax.name == "N" || syntax.name == "births") return lower_count(syntax, context);
    if (syntax.name == "t") return single(flat_.graph.input(Input::Kind::time));
    if (syntax.name == "pi") return single(flat_.graph.constant(std::numbers::pi));
    return single(lower_definition(*model_.find_observable(syntax.name), narrowed_levels_,
                                   std::vector<bool>(strata_used_.size(), true)));
}

NodeId Formulas::series_value(std::size_t index) {
    Graph& graph = flat_.graph;
    const auto part = [&](std::size_t offset) { return graph.input(Input::Kind::series, index + offset); };
    if (!model_.series[index].is_linear) return part(0);
    const NodeId elapsed = graph.divide(graph.subtract(graph.input(Input::Kind::time), part(2)), part(3));
    const NodeId share = graph.make(expr::Op::min, graph.make(expr::Op::max, elapsed, Graph::zero), Graph::one);
    // In this form, a line that falls to 0 never rounds to below it.
    return graph.add(graph.multiply(part(0), graph.subtract(Graph::one, share)), graph.multiply(part(1), share));
}

NodeId Formulas::lower_sum(const Syntax& syntax, const Context& context) {
    const std::size_t stratum = model_.cells.stratum_named(syntax.operands[0].name, syntax.operands[0].place);
    Context inner = context;
    inner.indices.emplace_back(syntax.name, Level{stratum, 0});
    NodeId sum = Graph::zero;
    for (std::size_t level = 0; level < model_.cells.strata().all()[stratum].levels.size(); ++level) {
        inner.indices.back().second.index = level;
        sum = flat_.graph.add(sum, lower_node(syntax.operands[1], inner));
    }
    return sum;
}

NodeId Formulas::lower_lag(const Syntax& syntax, const Context& context) {
    expr::check_call(syntax);
    const NodeId value = lower_node(syntax.operands[0], context);
    const NodeId span = lower_node(syntax.operands[1], context);
    const double known_span = flat_.graph.constant_value(span).value_or(1);
    if (!flat_.graph.is_fixed_in_a_run(span) || known_span < 0 || !std::isfinite(known_span)) {
        throw InputError(syntax.operands[1].place, "a lag's span must be a fixed length of time, 0 or more",
                         "use only numbers and params");
    }
    if (known_span == 0 || flat_.graph.is_fixed_in_a_run(value)) return value;
    const auto [entry, is_new] = lags_.try_emplace({value, span}, flat_.lags.size());
    if (is_new) flat_.lags.push_back({value, span, syntax.place});
    return flat_.graph.input(Input::Kind::lag, entry->second);
}

void Formulas::mark_strata_used(const expr::Selector& selector) {
    for (const auto& term : selector) {
        for (const expr::SelectorWord& word : term) {
            if (const auto stratum = model_.cells.strata().find_stratum(word.name)) strata_used_[*stratum] = true;
        }
    }
}

NodeId Formulas::lower_count(const Syntax& syntax, const Context& context) {
    const Cells& cells = model_.cells;
    std::string key = syntax.name;
    std::size_t words = 0;
    bool is_literal = true;
    for (const auto& term : syntax.selector) {
        key += ',';
        for (const expr::SelectorWord& word : term) {
            const auto level = cells.level_named(word, context);
            const std::string& name = level ? cells.strata().all()[level->stratum].levels[level->index] : word.name;
            key += (word.negated ? '!' : '|') + name;
            is_literal = is_literal && name == word.name;
            ++words;
        }
    }
    if (const auto found = totals_.find(key); found != totals_.end()) return found->second;
    count_work(cells.count() * (words + 2), syntax.place);
    CellSet selected = is_literal ? cells.select(syntax.selector) : cells.select(syntax.selector, context);
    for (std::size_t cell = 0; cell < cells.count(); ++cell) selected[cell] = selected[cell] && narrowing_[cell];
    return totals_[key] = total(syntax.name, selected);
}

NodeId Formulas::total(const std::string& name, const CellSet& cells) {
    Graph& graph = flat_.graph;
    const Symbol* symbol = model_.find(name);
    NodeId sum = Graph::zero;
    if (symbol != nullptr && symbol->kind == Symbol::Kind::state) {
        for (const auto& [levels, compartment] : model_.states[symbol->index].compartments) {
            if (model_.cells.intersects(cells, levels))
                sum = graph.add(sum, graph.input(Input::Kind::compartment, compartment));
        }
    } else if (symbol == nullptr && name == "N") {
        // Cell by cell, so that totals over different selections share those sums.
        for (std::size_t cell = 0; cell < cells.size(); ++cell) {
            if (!cells[cell]) continue;
            count_work(model_.states.size(), {model_.statements.file});
            const Levels levels = model_.cells.levels_of(cell);
            NodeId in_cell = Graph::zero;
            for (const State& state : model_.states) {
                const auto found = state.compartments.find(levels);
                if (state.is_pool || found == state.compartments.end()) continue;
                in_cell = graph.add(in_cell, graph.input(Input::Kind::compartment, found->second));
            }
            sum = graph.add(sum, in_cell);
        }
    } else {
        const std::string& flow = symbol == nullptr ? births_tally : name;
        for (const Levels& levels : sources_[flow]) {
            if (!model_.cells.intersects(cells, levels)) continue;
            const std::size_t index = tallies_.try_emplace({flow, levels}, tallies_.size()).first->second;
            sum = graph.add(sum, graph.input(Input::Kind::tally, index));
        }
        flat_.tally_count = tallies_.size();
    }
    return sum;
}

const written::Definition* Formulas::case_for(const Cases& cases, const std::vector<std::size_t>& cells,
                                              const Place& use) {
    if (cases.all.empty()) return nullptr;
    const written::Definition* chosen = cases.by_cell[cells.front()];
    if (std::ranges::all_of(cells, [&](std::size_t cell) { return cases.by_cell[cell] == chosen; })) return chosen;
    const std::string& name = cases.all.front()->name.text;
    throw NeedsLevels(
        use, fmt::format("'{}' differs between cells, and here no single one is being computed", name),
        fmt::format("give its levels, as in {}{}. An observable also takes them from a survey's rows, or from --by",
                    name, model_.cells.label(model_.cells.levels_of(cells.back()))));
}

NodeId Formulas::case_value(const Cases& cases, const Syntax& syntax, const Context& context) {
    const Cells& cells = model_.cells;
    const std::vector<bool> given = cells.strata_named_in(syntax.selector, context);
    Levels levels = context.levels;
    for (std::size_t stratum = 0; stratum < levels.size(); ++stratum) {
        if (given[stratum]) levels[stratum].reset();
    }
    std::vector<std::size_t> candidates = cells.with_levels(levels);
    count_work(syntax.selector.empty() ? candidates.size() : cells.count() * syntax.selector.size(), syntax.place);
    if (!syntax.selector.empty()) {
        const CellSet selected = cells.select(syntax.selector, context);
        std::erase_if(candidates, [&](std::size_t cell) { return !selected[cell]; });
    }
    if (candidates.empty()) {
        throw InputError(syntax.place, "no cell fits this selector", "',' means and; name one level of each stratum");
    }
    const written::Definition* chosen = case_for(cases, candidates, syntax.place);
    for (std::size_t stratum = 0; stratum < levels.size(); ++stratum) {
        const auto level_of = [&](std::size_t cell) { return cells.strata().level_in(cell, stratum); };
        const std::size_t first = level_of(candidates.front());
        if (std::ranges::all_of(candidates, [&](std::size_t cell) { return level_of(cell) == first; }))
            levels[stratum] = first;
        if (!given[stratum] && cases.varies_over[stratum]) strata_used_[stratum] = true;
    }
    if (chosen == nullptr) {
        throw InputError(syntax.place,
                         fmt::format("'{}' has no value in the cell {}", syntax.name, cells.label(levels)),
                         fmt::format("add a case for that cell, or a bare '{} = ...' for all the others", syntax.name));
    }
    const NodeId value = lower_definition(*chosen, levels, given);
    const bool counts =
        flat_.graph.depends_on(value, Input::Kind::compartment) || flat_.graph.depends_on(value, Input::Kind::tally);
    if (counts && !syntax.selector.empty() && cases.all.size() == 1 && chosen->selector.empty() &&
        std::ranges::count(lowered_.at({chosen, levels}).strata_used, true) == 0) {
        flat_.warnings.insert(
            fmt::format("{}: '{}' is the same in every cell, so its brackets do not narrow it. To make it follow a "
                        "stratum, put that in its formula, as in I[age] / N[age].",
                        syntax.place.label(), syntax.name));
    }
    return value;
}

/// `given` marks the strata whose level does not come from the cell that the caller is computing.
NodeId Formulas::lower_definition(const written::Definition& definition, const Levels& levels,
                                  const std::vector<bool>& given) {
    if (const auto found = replacements_.find(&definition); found != replacements_.end()) return found->second;
    const auto [entry, is_new] = lowered_.try_emplace({&definition, levels});
    Lowered& lowered = entry->second;
    if (is_new) {
        std::vector<bool> outer = std::exchange(strata_used_, std::vector<bool>(levels.size()));
        lowered.node = lower_node(definition.formula, {levels, {}});
        lowered.strata_used = std::exchange(strata_used_, std::move(outer));
    }
    if (!lowered.node) {
        throw InputError(definition.name.place, fmt::format("'{}' is defined in terms of itself", definition.name.text),
                         "break the circle; a value that builds on its own past is a pool or a var");
    }
    for (std::size_t stratum = 0; stratum < levels.size(); ++stratum) {
        if (lowered.strata_used[stratum] && !given[stratum]) strata_used_[stratum] = true;
    }
    return *lowered.node;
}

NodeId Formulas::table_value(const Table& table, const Syntax& syntax, const Context& context) {
    const std::vector<Stratum>& strata = model_.cells.strata().all();
    expr::Selector selector = syntax.selector;
    if (selector.empty() && std::set(table.axes.begin(), table.axes.end()).size() == table.axes.size()) {
        for (const std::size_t axis : table.axes) selector.push_back({{strata[axis].name, false, syntax.place}});
        mark_strata_used(selector);
    }
    std::vector<std::size_t> key;
    for (std::size_t axis = 0; axis < std::min(selector.size(), table.axes.size()); ++axis) {
        const auto& term = selector[axis];
        const auto level = model_.cells.level_named(term.front(), context);
        if (term.size() == 1 && !term.front().negated && level && level->stratum == table.axes[axis])
            key.push_back(level->index);
    }
    if (key.size() == selector.size() && key.size() == table.axes.size())
        return flat_.graph.constant(table.values.at(key));
    std::string wanted;
    for (const std::size_t axis : table.axes) wanted += (wanted.empty() ? "" : ", ") + strata[axis].name;
    throw InputError(syntax.place, fmt::format("the table '{}' takes one level for each of [{}]", syntax.name, wanted),
                     "give a level, a stratum or a sum's index for each, in that order");
}

}  // namespace isard::model

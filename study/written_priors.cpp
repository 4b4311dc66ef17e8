#include "study/written_priors.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <span>
#include <utility>

#include "expr/formula.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

namespace isard::study {
namespace {

using expr::Syntax;

constexpr double unbounded = std::numeric_limits<double>::infinity();

Syntax operation_on(expr::Op op, const Syntax& a, const Syntax& b) {
    return {.kind = Syntax::Kind::operation, .place = a.place, .op = op, .operands = {a, b}};
}

/// By stick-breaking: each share is a beta part of what those before it leave.
void add_dirichlet(WrittenPriors& written, const std::vector<KeyedParam>& shares, std::vector<Syntax> weights,
                   const model::Setting& line) {
    const Place& place = line.name.place;
    if (weights.size() == 1) weights.resize(shares.size(), weights.front());
    const auto differs_in_units = [&](const KeyedParam& share) {
        return share.unit.has_value() || share.is_for_each_unit != shares.front().is_for_each_unit;
    };
    if (shares.size() < 2 || weights.size() != shares.size() || std::ranges::any_of(shares, differs_in_units)) {
        throw InputError(
            place,
            fmt::format("this dirichlet has {} for {}", count_of(weights.size(), "weight"),
                        count_of(shares.size(), "share")),
            "name two shares or more, as \"p[STRATUM]\" or \"a, b, c\", for all units alike; give one weight "
            "for all, or one for each");
    }
    std::string rest = "1";
    for (std::size_t i = 0; i + 1 < shares.size(); ++i) {
        Syntax later = weights[i + 1];
        for (const Syntax& weight : std::span(weights).subspan(i + 2))
            later = operation_on(expr::Op::add, later, weight);
        const priors::Call call{&priors::dirichlet_share(),
                                {weights[i], later, expr::parse_formula(rest, place), Syntax{.number = -unbounded},
                                 Syntax{.number = unbounded}}};
        written.priors.push_back({shares[i], call, line.value});
        rest += " - " + shares[i].name;
    }
    written.last_shares.push_back({shares.back(), fmt::format("max({}, 0)", rest)});
    std::vector<std::string>& names = written.dirichlets.emplace_back();
    for (const KeyedParam& share : shares) names.push_back(share.name);
}

void add_line(WrittenPriors& written, const model::Setting& line, const model::Model& model,
              const std::string& unit_column) {
    constexpr std::size_t most_shares = 200;
    std::vector<KeyedParam> params;
    const std::vector<model::ParameterName> keys = keys_in(line.name);
    for (const model::ParameterName& key : keys)
        std::ranges::move(expand_key(key, model, unit_column), std::back_inserter(params));
    const auto [family, syntax] = priors::split_call(line.value, line.name.place);
    if (family == priors::dirichlet_share().name) {
        if (params.size() > most_shares)
            throw InputError(line.name.place, fmt::format("a dirichlet may have at most {} shares", most_shares));
        return add_dirichlet(written, params, syntax.operands, line);
    }
    if (keys.size() > 1)
        throw InputError(line.name.place, "only a dirichlet takes a list of names", "give each its own line");
    const priors::Call call = priors::Call::of(family, syntax.operands, line.name.place);
    for (const KeyedParam& param : params) written.priors.push_back({param, call, line.value});
}

/// 1 for a date, and 0 for a length of time or any other number. It is how far the value moves with the start.
double date_count(const Syntax& syntax, const std::set<std::string>& dates) {
    using expr::Op;
    if (syntax.kind == Syntax::Kind::date) return 1;
    if (syntax.kind == Syntax::Kind::name) return dates.contains(syntax.name) ? 1 : 0;
    if (syntax.operands.empty()) return 0;
    const Syntax& a = syntax.operands.front();
    const Syntax& b = syntax.operands.back();
    if (syntax.name == "min" || syntax.name == "max" || syntax.name == "floor") return date_count(a, dates);
    if (syntax.name == "if") return date_count(b, dates);
    const auto number = [](const Syntax& part) { return part.kind == Syntax::Kind::number ? part.number : 0; };
    if (syntax.op == Op::add) return date_count(a, dates) + date_count(b, dates);
    if (syntax.op == Op::subtract) return date_count(a, dates) - date_count(b, dates);
    if (syntax.op == Op::multiply) return date_count(a, dates) * number(b) + number(a) * date_count(b, dates);
    return syntax.op == Op::divide && number(b) != 0 ? date_count(a, dates) / number(b) : 0;
}

void mark_dates(std::vector<WrittenPriors::Prior>& priors, const StudyFile& file, const UnitTable& table,
                const model::Model& model) {
    std::set<std::string> dates;
    for (const model::Setting& setting : file.parameters) {
        if (parse_iso_date(setting.value)) dates.insert(stem_of(setting.name.text));
    }
    for (const UnitTable::Row& row : table.rows) {
        for (std::size_t i = 0; i < row.values.size(); ++i) {
            if (parse_iso_date(row.values[i].value_or(""))) dates.insert(stem_of(table.params[i].text));
        }
    }
    const auto is_date = [&](const Syntax& formula) { return std::abs(date_count(formula, dates) - 1) < 1e-9; };
    const auto of_model = model.named_formulas();
    for (bool has_grown = true; std::exchange(has_grown, false);) {
        for (const auto& [name, formula] : of_model) has_grown |= is_date(formula) && dates.insert(name).second;
        for (WrittenPriors::Prior& prior : priors) {
            prior.is_of_dates = std::ranges::any_of(prior.call.arguments, is_date);
            if (prior.is_of_dates) has_grown |= dates.insert(prior.param.stem()).second;
        }
    }
}

std::set<std::string> names_used(const std::vector<WrittenPriors::Prior>& priors, const StudyFile& file) {
    std::set<std::string> used;
    const auto add = [&](const std::vector<Syntax>& formulas) {
        for (const Syntax& formula : formulas) {
            for (const Syntax& name : expr::names_in(formula)) used.insert(name.name);
        }
    };
    for (const WrittenPriors::Prior& prior : priors) add(prior.call.arguments);
    for (const DataBlock& block : file.data) add(block.formulas());
    return used;
}

}  // namespace

WrittenPriors::WrittenPriors(const StudyFile& file, const UnitTable& table, const model::Model& model) {
    const std::string unit_column = file.units ? file.units->column : "";
    for (const model::Setting& line : file.priors) add_line(*this, line, model, unit_column);
    const std::vector<model::ParameterInfo> declared = model.parameters();
    mark_dates(priors, file, table, model);

    // Any other name is left for the error that it is no param, since it may be a slip of the keyboard.
    const std::set<std::string> used = names_used(priors, file);
    const bool is_outside = !file.statistics.empty();
    std::set<std::string> known;
    for (const model::ParameterInfo& param : declared) known.insert(param.name);
    const auto add = [&](const KeyedParam& param) {
        const bool is_case = known.contains(param.stem());
        const bool is_wanted = is_outside || (used.contains(param.stem()) && !model.has_name(param.stem()));
        if ((is_case || is_wanted) && known.insert(param.name).second) added.push_back({{param.name, param.place}});
    };
    const auto add_key = [&](const model::ParameterName& key) {
        std::ranges::for_each(expand_key(key, model, unit_column), add);
    };
    for (const Prior& prior : priors) add(prior.param);
    for (const model::Setting& setting : file.parameters) add_key(setting.name);

    std::ranges::for_each(table.params, add_key);
    for (const LastShare& share : last_shares) {
        add(share.param);
        if (!known.contains(share.param.name))
            static_cast<void>(model.find_parameter({share.param.name, share.param.place}));
        added.push_back({{share.param.name, share.param.place}, expr::parse_formula(share.formula, share.param.place)});
    }
}

}  // namespace isard::study

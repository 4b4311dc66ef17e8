#include "study/derived.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "expr/formula.hpp"
#include "study/parameter_formulas.hpp"
#include "support/text.hpp"

namespace isard::study {
namespace {

void require_new_name(const std::string& name, const std::vector<std::string>& taken, const Place& place) {
    if (std::ranges::count(taken, name) == 0) return;
    throw InputError(place, fmt::format("'{}' is already a fitted parameter or a derived quantity", name),
                     "give it another name");
}

class DerivedBinder {
public:
    explicit DerivedBinder(const Study& study) : study_(study), formulas_(study), taken_(study.prior.names()) {
        if (!study.new_unit) return;
        for (const Unit::Fitted& parameter : study.new_unit->fitted) {
            const priors::Parameter& own = study.prior_with_new_unit.parameters()[parameter.position];
            const auto has_it = [&](const auto& shares) { return std::ranges::count(shares, parameter.name) > 0; };
            if (!own.unit || (!own.dependence && std::ranges::none_of(study.dirichlets, has_it))) continue;
            add(parameter.name, study.prior_places[parameter.position], new_unit_name,
                formulas_.in_unit(expr::parse_formula(parameter.name, {}), {}, *study.new_unit));
        }
        has_new_unit_ = !nodes_.empty();
    }

    void add(const DerivedFormula& derived) {
        // As in R0 = "R0", it may take the name of a param. Only later formulas then mean the derived one.
        for (const KeyedParam& key : define_derived(formulas_, derived, study_)) {
            const expr::Syntax name = expr::parse_formula(key.name, key.place);
            if (const std::optional<expr::NodeId> node = formulas_.shared(name, key.levels)) {
                add(key.name, key.place, {}, *node);
                continue;
            }
            for (const Unit& unit : study_.units)
                add(key.name, key.place, unit.name, formulas_.in_unit(name, key.levels, unit));
            if (has_new_unit_)
                add(key.name, key.place, new_unit_name, formulas_.in_unit(name, key.levels, study_.new_unit.value()));
        }
    }

    [[nodiscard]] const std::vector<DerivedName>& names() const { return names_; }

    inference::DerivedQuantities finish() {
        if (nodes_.empty()) return {};
        found_.compute = formulas_.compile(nodes_).compute;
        if (!has_new_unit_) return found_;
        found_.compute = [compute = found_.compute, prior = study_.prior_with_new_unit](
                             std::span<const double> parameters) { return compute(with_new_unit(prior, parameters)); };
        return found_;
    }

private:
    void add(const std::string& name, const Place& place, const std::string& unit, expr::NodeId node) {
        found_.names.push_back(name_in_unit(name, unit));
        require_new_name(found_.names.back(), taken_, place);
        taken_.push_back(found_.names.back());
        found_.units.push_back(unit);
        names_.push_back({found_.names.back(), unit, place});
        nodes_.push_back(node);
    }

    const Study& study_;
    ParameterFormulas formulas_;
    std::vector<std::string> taken_;
    std::vector<DerivedName> names_;
    std::vector<expr::NodeId> nodes_;
    bool has_new_unit_ = false;
    inference::DerivedQuantities found_;
};

}  // namespace

DerivedFormula DerivedFormula::from_flag(const std::string& text) {
    const std::size_t equals = text.find('=');
    const Place place = Place::named("--derive " + text);
    if (equals == std::string::npos) throw InputError(place, "the formula is missing", "write --derive NAME=FORMULA");
    return {std::string(trimmed(std::string_view(text).substr(0, equals))), text.substr(equals + 1), place};
}

void check_derived_name(const DerivedFormula& derived) {
    const std::string name =
        derived.name.substr(0, derived.name.ends_with(']') ? derived.name.find('[') : std::string::npos);
    if (is_identifier(name) && !inference::is_reserved_name(name)) return;
    throw InputError(derived.place, fmt::format("a derived quantity cannot be called '{}'", derived.name),
                     "start with a letter, use only letters, digits and _, and avoid index, distance, weight, "
                     "chain and draw");
}

inference::DerivedQuantities bind_derived(const std::vector<DerivedFormula>& formulas, const Study& study) {
    DerivedBinder binder(study);
    for (const DerivedFormula& derived : formulas) binder.add(derived);
    return binder.finish();
}

inference::DerivedQuantities bind_derived(const std::vector<DerivedFormula>& formulas,
                                          const std::vector<std::string>& fitted, const Timeline& timeline) {
    if (formulas.empty()) return {};
    std::vector<std::string> names = fitted;
    std::vector<expr::Formula> compiled;
    for (const DerivedFormula& derived : formulas) {
        check_derived_name(derived);
        require_new_name(derived.name, names, derived.place);
        compiled.emplace_back(expr::parse_formula(derived.formula, derived.place), names, timeline);
        names.push_back(derived.name);
    }
    const auto compute = [compiled](std::span<const double> parameters) {
        std::vector<double> values(parameters.begin(), parameters.end());
        for (const expr::Formula& formula : compiled) values.push_back(formula(values));
        return std::vector(values.end() - std::ssize(compiled), values.end());
    };
    return {{names.begin() + std::ssize(fitted), names.end()}, compute};
}

std::vector<DerivedName> derived_names(const Study& study) {
    DerivedBinder binder(study);
    for (const DerivedFormula& derived : study.derived) binder.add(derived);
    return binder.names();
}

}  // namespace isard::study

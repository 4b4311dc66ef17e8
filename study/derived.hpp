#pragma once

#include "inference/derived.hpp"
#include "support/calendar.hpp"
#include "support/error.hpp"

namespace isard::study {

struct Study;

struct DerivedFormula {
    /// Reads the flag --derive NAME=FORMULA.
    static DerivedFormula from_flag(const std::string& text);

    std::string name;
    std::string formula;
    Place place;
};

/// An InputError unless it can name a column and a dataset.
void check_derived_name(const DerivedFormula& derived);

/// A formula may use any param of the study's model, and the formulas before it. One that differs between units is
/// given for each, and for a new unit. So are that unit's own parameters, if they have a prior that is fitted.
inference::DerivedQuantities bind_derived(const std::vector<DerivedFormula>& formulas, const Study& study);
/// For simulations that were made elsewhere, which have only their parameters.
inference::DerivedQuantities bind_derived(const std::vector<DerivedFormula>& formulas,
                                          const std::vector<std::string>& fitted, const Timeline& timeline);

struct DerivedName {
    std::string name;
    std::string unit;
    Place place;
};
/// Those of the study's own derived quantities, each with the line that gives it.
std::vector<DerivedName> derived_names(const Study& study);

}  // namespace isard::study

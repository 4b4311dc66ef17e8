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

/// A formula may use the fitted parameters, the formulas before it, and with a study any param of its model. Every
/// fault is an InputError at its place.
inference::DerivedQuantities bind_derived(const std::vector<DerivedFormula>& formulas,
                                          const std::vector<std::string>& fitted, const Timeline& timeline,
                                          const Study* study);

}  // namespace isard::study

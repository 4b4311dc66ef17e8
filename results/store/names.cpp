#include "results/store/names.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "inference/particles.hpp"
#include "results/store/netcdf.hpp"

namespace isard::results {

void check_parameter_name(const std::string& name) {
    const bool is_reserved = inference::is_reserved_name(name);
    const auto first = static_cast<unsigned char>(name.empty() ? ' ' : name.front());
    const bool starts_well = std::isalnum(first) != 0 || first == '_' || first >= 0x80;
    if (!is_reserved && starts_well && std::ranges::none_of(name, [](unsigned char c) { return c == '/' || c < ' '; }))
        return;
    throw InputError(fmt::format("a results file cannot hold a parameter called '{}'", name),
                     "start its name with a letter, use no '/', and avoid index, distance, weight, chain and draw");
}

void check_name_length(const std::string& name, const Place& place) {
    // netCDF allows 256, but R's ncdf4 has room for only this many, and writes past it.
    constexpr std::size_t max_bytes = 128;
    constexpr std::size_t bytes_shown = 40;
    const std::size_t size = netcdf::link_name(name).size();
    if (size <= max_bytes) return;
    std::size_t end = bytes_shown;
    while (end > 0 && (static_cast<unsigned char>(name[end]) & 0xC0U) == 0x80U) --end;
    throw InputError(
        place,
        fmt::format("the name '{}...' takes {} bytes, and a results file allows {}", name.substr(0, end), size,
                    max_bytes),
        "shorten it, or the unit or levels in its brackets; a / or a letter outside A to Z takes 2 to 4 bytes");
}

void check_name_lengths(const study::Study& study) {
    const auto check = [&](const model::ParameterName& name, const std::string& unit) {
        // Point to where most of the name is written.
        const bool is_mostly_unit =
            unit != study::new_unit_name && 2 * netcdf::link_name(unit).size() > netcdf::link_name(name.text).size();
        check_name_length(name.text, is_mostly_unit ? study.unit_named(unit).place : name.place);
    };
    for (std::size_t p = 0; p < study.prior.size(); ++p) {
        const priors::Parameter& parameter = study.prior.parameters()[p];
        check({parameter.name, study.prior_places[p]}, parameter.unit ? study.units[*parameter.unit].name : "");
    }
    for (const study::DerivedName& derived : study::derived_names(study))
        check({derived.name, derived.place}, derived.unit);
}

}  // namespace isard::results

#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <stdexcept>

#include "data/survey.hpp"
#include "data/table/dates.hpp"
#include "engine/engine.hpp"
#include "model/model.hpp"
#include "priors/prior.hpp"

namespace isard::fuzz {

// Each gives any bytes to one reader, and returns whether it took them. All that may go wrong is an InputError.

inline void require(bool holds, const char* what) {
    if (!holds) throw std::logic_error(what);
}

inline bool try_model(const std::string& text) try {
    const model::Model read = model::Model::from_text(text);
    model::FlattenRequest request{.outputs = {{"N"}}};
    for (const std::string& name : read.observables()) request.outputs.push_back({name});
    const model::FlatModel flat = read.flatten(request);
    const std::array<std::uint64_t, 1> one_run{};
    // A valid model may take any time to run in continuous time, so those engines only start it.
    for (const engine::Kind kind : {engine::Kind::binomial, engine::Kind::exact, engine::Kind::ode}) {
        const double end = kind == engine::Kind::binomial && flat.compartments.size() < 200 ? 3 * flat.step : 0;
        static_cast<void>(engine::make_engine(kind, flat, {{end, flat.outputs.size() - 1}})->run({.indices = one_run}));
    }
    return true;
} catch (const InputError&) {
    return false;
}

inline bool try_prior(const std::string& text) try {
    const priors::Prior prior = priors::Prior::parse(text, {}, {TimeUnit::days, make_date(2000, 1, 1)});
    RandomStream random(1, Purpose::prior, 0);
    for (const double value : {prior.draw(random), prior.draw(random), prior.from_score(-3), prior.from_score(3)}) {
        require(value >= prior.lower() && value <= prior.upper() && std::isfinite(value),
                "a draw lies outside the support");
        require(std::isfinite(prior.to_score(value)) && !std::isnan(prior.log_density(value)),
                "a draw has no score or density");
    }
    return true;
} catch (const InputError&) {
    return false;
}

/// As a series, a table of values and movements.
inline void try_table_in_models(const std::string& table) {
    for (const char* line :
         {"series x = \"t\"", "table x[age] = \"t\"", "table x[age, age] = \"t\"", "movements x: \"t\""}) {
        InputFiles files(InputFiles::Contents{
            {"m", std::string("start 2000-01-01\nstrata age = young, adult\nstates S\n") + line}, {"t", table}});
        try {
            static_cast<void>(model::Model::read("m", files));
        } catch (const InputError&) {
            continue;
        }
    }
}

/// The first byte chooses among the study's keys.
inline bool try_table(const std::string& text) try {
    const unsigned keys = text.empty() ? 0 : static_cast<unsigned char>(text.front());
    data::Source source;
    source.path = "table";
    source.observable = "abundance";
    if ((keys & 1U) != 0) source.on = std::chrono::October / 15;
    if ((keys & 2U) != 0) source.cutoff = data::Cutoff{40};
    if ((keys & 4U) != 0) source.pool = data::Source::Pool::month;
    if ((keys & 8U) != 0) source.bins["age"] = {{0, "young"}, {2, "adult"}};
    if ((keys & 16U) != 0) source.where["site"] = {"1"};
    if ((keys & 128U) != 0) {
        source.incidence = data::Incidence::parse("month", {});
        source.counts_rows = (keys & 64U) != 0;
        if (!source.counts_rows) source.combine = data::Source::Combine::sum;
        source.fill = {"time"};
    }
    if ((keys & 192U) == 64U) try_table_in_models(text.substr(1));
    const data::Vocabulary vocabulary{{TimeUnit::years, (keys & 32U) != 0 ? std::nullopt : make_date(2000, 1, 1)},
                                      {{"age", {"young", "adult"}}},
                                      {"old"}};
    InputFiles files(InputFiles::Contents{{"table", text.substr(text.empty() ? 0 : 1)}});
    for (const data::Record& record : data::read_survey(source, vocabulary, files).records) {
        require(
            record.time >= 0 && std::isfinite(record.value) && (record.tested == 0 || record.value <= record.tested),
            "a record is impossible");
    }
    return true;
} catch (const InputError&) {
    return false;
}

inline bool try_date(const std::string& text) {
    const data::WrittenDate written(text, 1980);
    for (const std::optional<Date>& date : written.readings)
        require(!date || parse_iso_date(format_date(*date)) == date, "a date does not come back");
    const std::optional<Date> plain = parse_iso_date(text);
    require(!plain || plain == written.as(data::DateOrder::mdy), "two readers disagree");
    const std::optional<DayOfYear> day = parse_day_of_year(text);
    require(!day || day->ok(), "a day of the year does not exist");
    require(std::isfinite(WrittenNumber(text).value(DecimalMark::comma).value_or(0)), "a number is not finite");
    return written.is_date();
}

}  // namespace isard::fuzz

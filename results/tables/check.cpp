#include "results/tables/check.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "support/words.hpp"

namespace isard::results {
namespace {

std::string comma_separated(const std::vector<std::string>& names) { return fmt::format("{}", fmt::join(names, ", ")); }

Table model_table(const study::Study& study, const model::FlatModel& flat) {
    const model::Model& model = study.model;
    Table table{"model", "Model", {"part", "content"}};
    const auto add = [&](const std::string& part, const std::string& content) {
        if (!content.empty()) table.rows.push_back({part, content});
    };
    add("time", fmt::format("in {}{}", unit_name(flat.timeline.unit),
                            flat.timeline.start ? ", from " + format_date(*flat.timeline.start) : ""));
    add("engine",
        fmt::format("{}{}", engine::kind_name(study.engine),
                    study.engine == engine::Kind::binomial ? fmt::format(", in steps of {:.6g}", flat.step) : ""));
    for (const model::Stratum& stratum : model.strata().all())
        add("strata " + stratum.name, listed(stratum.levels, 12));
    add("groups", comma_separated(model.groups()));
    add("states", comma_separated(model.states()));
    add("pools", comma_separated(model.pools()));
    add("infected", comma_separated(model.infected()));
    add("observables", comma_separated(study.observables()));
    add("written out", fmt::format("{}, {}, {} of births, {} and {}", count_of(flat.compartments.size(), "compartment"),
                                   count_of(flat.flows.size(), "flow"), count_of(flat.births.size(), "source"),
                                   count_of(flat.events.size(), "event"), count_of(flat.lags.size(), "lag")));
    return table;
}

Table parameter_table(const study::Study& study) {
    Table table{"parameters", "Parameters", {"parameter", "value", "date", "prior"}};
    for (const model::ParameterInfo& parameter : study.model.parameters(study.settings)) {
        const std::vector<std::string>& fitted = study.prior.names();
        const auto p = static_cast<std::size_t>(std::ranges::find(fitted, parameter.name) - fitted.begin());
        table.rows.push_back(
            {parameter.name, Number{parameter.value, 6},
             parameter.is_date ? Value(format_date(study.model.timeline().date_at(parameter.value))) : Value(),
             p < fitted.size() ? Value(study.prior[p].text()) : Value()});
    }
    return table;
}

Table data_table(const study::Study& study) {
    const Timeline& timeline = study.model.timeline();
    Table table{"data", "Observations", {"data", "time", "selection", "tested", "value"}};
    if (timeline.start) {
        table.columns.emplace_back("date");
        table.columns_for_people = 1;
    }
    for (const study::Dataset& dataset : study.data) {
        for (const data::Record& record : dataset.survey.records) {
            table.rows.push_back({dataset.block.source.observable, Number{record.time, 6},
                                  record.selection.empty() ? "all" : comma_separated(record.selection),
                                  record.tested > 0 ? Value(record.tested) : Value(), Number{record.value, 10}});
            if (timeline.start) table.rows.back().emplace_back(format_date(timeline.date_at(record.time)));
        }
    }
    return table;
}

}  // namespace

Document study_document(const study::Study& study) {
    Document document;
    if (!study.data.empty()) document.tables.push_back(data_table(study));
    document.tables.push_back(model_table(study, study.flatten(study.prior.names(), {})));
    document.tables.push_back(parameter_table(study));
    for (const study::Dataset& dataset : study.data) document.conclusions.push_back(dataset.survey.reading);
    for (const priors::Constraint& constraint : study.prior.constraints())
        document.conclusions.push_back(fmt::format("The priors are restricted to {}.", constraint.text));
    std::vector<std::string> scenarios(study.scenarios.size());
    std::ranges::transform(study.scenarios, scenarios.begin(), &study::Scenario::name);
    if (!scenarios.empty()) document.conclusions.push_back(fmt::format("The scenarios are {}.", listed(scenarios, 30)));
    if (study.prior.size() > 0) {
        document.conclusions.push_back(fmt::format("A fit would use {} with the distance {}, {} and the seed {}.",
                                                   study.fit.method, study.fit.distance,
                                                   count_of(study.fit.simulations, "simulation"), study.fit.seed));
    }
    return document;
}

}  // namespace isard::results

#pragma once

#include "data/source.hpp"
#include "data/survey/censoring.hpp"
#include "support/input_files.hpp"
#include "support/messages.hpp"

namespace isard::data {

struct Record {
    double time = 0;                     ///< from its unit's start
    std::vector<std::string> selection;  ///< levels and groups, in the order of the strata; empty for all
    double tested = 0;                   ///< 0 unless it is a prevalence
    double value = 0;                    ///< the positives, or the measured value
    Place place;                         ///< of its first row
    std::string unit;
    std::optional<double> since;  ///< for incidence, where its span begins
    double until = 0;             ///< where that ends, and otherwise its time
    std::optional<Censoring> censoring;
    std::vector<double> noise_values;  ///< from the source's noise_columns
    std::size_t class_index = 0;       ///< a multinomial row gives a record for each class, one after another
};

struct Survey {
    std::vector<Record> records;  ///< sorted, with prevalence rows of the same time and selection pooled
    bool is_prevalence = false;
    std::optional<Incidence> incidence;  ///< the source's, with the weeks that the file has
    std::vector<std::string> unused_columns;
    std::string reading;  ///< how the file was understood, in sentences
    Messages messages;    ///< what was skipped or assumed
};

/// Whatever is wrong or ambiguous is an InputError at its row.
Survey read_survey(const Source& source, const Vocabulary& vocabulary, InputFiles& files);

}  // namespace isard::data

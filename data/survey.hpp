#pragma once

#include "data/source.hpp"
#include "support/input_files.hpp"
#include "support/messages.hpp"

namespace isard::data {

struct Record {
    double time = 0;
    std::vector<std::string> selection;  ///< levels and groups, in the order of the strata; empty for all
    double tested = 0;                   ///< 0 unless it is a prevalence
    double value = 0;                    ///< the positives, or the measured value
    Place place;                         ///< of its first row
};

struct Survey {
    std::vector<Record> records;  ///< sorted, with prevalence rows of the same time and selection pooled
    bool is_prevalence = false;
    std::string reading;  ///< how the file was understood, in sentences
    Messages messages;    ///< what was skipped or assumed
};

/// Whatever is wrong or ambiguous is an InputError at its row.
Survey read_survey(const Source& source, const Vocabulary& vocabulary, InputFiles& files);

}  // namespace isard::data

#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "data/survey.hpp"
#include "tests/testing.hpp"

namespace isard::data::field {

/// A model that starts on 2010-01-01.
inline const Vocabulary herd{{TimeUnit::days, make_date(2010, 1, 1)},
                             {{"age", {"young", "adult"}}, {"sex", {"female", "male"}}}};

/// `keys` are the lines of a [[data]] block.
inline Survey read(const std::string& text, const std::string& keys = {}, const Vocabulary& vocabulary = herd) {
    Source source;
    source.path = "s.csv";
    source.observable = "abundance";
    read_keys(parse_toml(std::make_shared<const SourceFile>(SourceFile{"s.toml", keys})), source.survey_readers());
    InputFiles files(InputFiles::Contents{{"s.csv", text}});
    return read_survey(source, vocabulary, files);
}

/// Such as "2011-03-04 young 3/20; ", then any warnings; or else the error.
inline std::string shown(const std::string& text, const std::string& keys = {}) try {
    const Survey survey = read(text, keys);
    const auto day = [](double time) { return format_date(herd.timeline.date_at(time)); };
    std::string all;
    for (const Record& record : survey.records) {
        all += record.since ? day(*record.since) + ".." + day(record.until) : day(record.time);
        for (const std::string& level : record.selection) all += ' ' + level;
        all += record.tested > 0 ? fmt::format(" {}/{}; ", record.value, record.tested)
                                 : fmt::format(" {}; ", record.value);
    }
    for (const std::string& warning : survey.messages.warnings) all += "warning: " + warning;
    return all;
} catch (const InputError& error) {
    return std::string("error: ") + error.what();
}

struct Reading {
    std::string text;
    std::string keys;
    std::string records;
};

/// With no warning.
inline void expect_read(const std::vector<Reading>& cases) {
    for (const auto& [text, keys, records] : cases) EXPECT_EQ(shown(text, keys), records) << text << '\n' << keys;
}

/// A file that gets an error or a warning, which advises a key that then gives those records and no warning.
struct Doubt {
    std::string text;
    std::string keys;
    std::string advice;
    std::string records;
};

inline void expect_settled(const std::string& kind, const std::vector<Doubt>& cases) {
    for (const auto& [text, keys, advice, records] : cases) {
        EXPECT_THAT(shown(text, keys), AllOf(HasSubstr(kind + ": "), HasSubstr("s.csv"), HasSubstr(advice))) << text;
        EXPECT_EQ(shown(text, fmt::format("{}\n{}", keys, advice)), records) << text << '\n' << advice;
    }
}

}  // namespace isard::data::field

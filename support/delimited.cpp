#include "support/delimited.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "support/text.hpp"
#include "support/words.hpp"

namespace isard {
namespace {

class Splitter {
public:
    Splitter(std::string_view text, Separator separator) : rest_(text), separator_(separator) {}

    [[nodiscard]] bool is_done() const { return rest_.empty(); }

    TextRow next_row(std::size_t max_fields) {
        TextRow row{.line = line_};
        skip_padding();
        row.is_comment = rest_.starts_with('#') && !starts_with_formula_error(rest_);
        do {
            row.fields.push_back(next_field(row));
        } while (take_separator() && row.fields.size() <= max_fields);
        rest_.remove_prefix(std::min<std::size_t>(1, rest_.size()));
        ++line_;
        return row;
    }

private:
    [[nodiscard]] bool is_by_spaces() const {
        return separator_ == Separator::space || separator_ == Separator::wide_gap;
    }

    [[nodiscard]] bool ends_field(std::size_t at) const {
        if (at >= rest_.size() || rest_[at] == '\n') return true;
        if (!is_by_spaces()) return rest_[at] == static_cast<char>(separator_);
        return rest_[at] == '\t' || rest_.substr(at).starts_with(separator_ == Separator::space ? " " : "  ");
    }

    void skip_padding() {
        rest_.remove_prefix(std::min(rest_.find_first_not_of(is_by_spaces() ? " \t" : " "), rest_.size()));
    }

    bool take_separator() {
        if (is_by_spaces()) skip_padding();
        if (rest_.empty() || rest_.front() == '\n') return false;
        if (!is_by_spaces()) rest_.remove_prefix(1);
        return true;
    }

    std::optional<std::string> quoted_field(bool may_span_lines) {
        std::string field;
        for (std::size_t at = 1; at < rest_.size() && (may_span_lines || rest_[at] != '\n'); ++at) {
            if (rest_[at] != '"' || rest_.substr(++at).starts_with('"')) {
                field += rest_[at];
                continue;
            }
            while (!ends_field(at) && rest_[at] == ' ') ++at;
            if (!ends_field(at)) break;
            line_ += static_cast<std::size_t>(std::ranges::count(field, '\n'));
            rest_.remove_prefix(at);
            return std::string(trimmed(field));
        }
        return std::nullopt;
    }

    std::string next_field(TextRow& row) {
        skip_padding();
        if (rest_.starts_with('"')) {
            if (std::optional<std::string> field = quoted_field(!row.is_comment)) return std::move(*field);
            row.has_open_quote = true;
        }
        std::size_t end = 0;
        while (!ends_field(end)) ++end;
        const std::string_view field = rest_.substr(0, end);
        rest_.remove_prefix(end);
        return std::string(trimmed(field));
    }

    std::string_view rest_;
    Separator separator_;
    std::size_t line_ = 1;
};

}  // namespace

bool starts_with_formula_error(std::string_view text) {
    constexpr std::array errors = {"#N/A",    "#N/D",   "#NV",   "#DIV/0!", "#VALUE!",  "#VALEUR!", "#WERT!", "#REF!",
                                   "#BEZUG!", "#NAME?", "#NOM?", "#NUM!",   "#NOMBRE!", "#ZAHL!",   "#NULL!", "#¡"};
    return std::ranges::any_of(errors, [&](const char* error) { return text.starts_with(error); });
}

std::string_view separator_name(Separator separator) {
    switch (separator) {
        case Separator::comma: return "commas";
        case Separator::semicolon: return "semicolons";
        case Separator::tab: return "tabs";
        case Separator::bar: return "bars";
        default: return "spaces";
    }
}

std::vector<TextRow> split_rows(const SourceFile& file, Separator separator, std::size_t max_rows) {
    std::vector<TextRow> rows;
    std::size_t cells = 0;
    for (Splitter splitter(file.text, separator); !splitter.is_done() && rows.size() < max_rows;) {
        TextRow row = splitter.next_row(max_table_cells - cells);
        if (std::ranges::all_of(row.fields, &std::string::empty) && cells + row.fields.size() <= max_table_cells)
            continue;
        if ((cells += row.fields.size()) > max_table_cells) {
            throw InputError(
                fmt::format("{}: a table may have at most {} cells", file.name, with_commas(max_table_cells)),
                "leave out the columns and rows that are not used");
        }
        rows.push_back(std::move(row));
    }
    return rows;
}

Separator separator_of_first_row(const SourceFile& file) {
    for (const Separator separator : separators) {
        const std::vector<TextRow> rows = split_rows(file, separator, 100);
        const auto first = std::ranges::find(rows, false, &TextRow::is_comment);
        if (separator != Separator::wide_gap && first != rows.end() && first->fields.size() > 1) return separator;
    }
    return Separator::comma;
}

}  // namespace isard

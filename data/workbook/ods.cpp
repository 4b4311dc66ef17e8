#include <fmt/format.h>

#include <optional>
#include <set>
#include <utility>

#include "data/workbook/formats.hpp"
#include "data/workbook/grid.hpp"
#include "data/workbook/ods_cell.hpp"

namespace isard::data::workbooks {
namespace {

class ManifestPart : public XmlHandler {
public:
    explicit ManifestPart(const Book& book) : book_(book) {}

    bool open(const Element& element) override {
        if (element.name == "encryption-data") book_.refuse_password();
        return true;
    }

private:
    const Book& book_;
};

class ContentPart : public XmlHandler {
public:
    explicit ContentPart(Book& book) : book_(book) {}

    bool open(const Element& element) override {
        if (cell_) return cell_->open(element);
        return grid_ ? open_in_table(element) : open_outside_tables(element);
    }

    void close(std::string_view name) override {
        if (cell_) {
            if (cell_->close()) close_cell();
        } else if (name == "table-row") {
            at_.row += repeats_.row;
        } else if (name == "table") {
            grid_->finish();
            grid_.reset();
        }
    }

    void text(std::string_view piece) override {
        if (cell_) cell_->text(piece);
    }

    bool is_spreadsheet = false;

private:
    bool open_outside_tables(const Element& element) {
        const std::string_view name = element.name;
        if (name == "table") return open_table(element);
        if (name == "spreadsheet") is_spreadsheet = true;
        if (name == "style") style_ = element.attribute("name");
        if (name == "table-properties" && element.attribute("display") == "false") {
            book_.count_entry();
            hidden_styles_.insert(std::exchange(style_, {}));
        }
        if (name == "null-date") {
            day_zero_ = element.attribute("date-value").substr(0, 10);
            book_.dates_from_1904 = day_zero_ == "1904-01-01";
        }
        return name == "document-content" || name == "automatic-styles" || name == "style" || name == "body" ||
               name == "spreadsheet" || name == "calculation-settings";
    }

    bool open_table(const Element& table) {
        const std::string name(table.attribute("name"));
        book_.count_entry();
        if (!book_.add_sheet(name, hidden_styles_.contains(std::string(table.attribute("style-name"))))) return false;
        grid_.emplace(book_, name);
        at_ = repeats_ = {1, 1};
        if (!day_zero_.empty() && day_zero_ != "1899-12-30" && !book_.dates_from_1904) {
            grid_->warn(
                fmt::format("{} counts its days from {}. Give every date the format of a date, because a "
                            "plain number is counted from 1899-12-30.",
                            book_.path(), day_zero_));
        }
        return true;
    }

    bool open_in_table(const Element& element) {
        const std::string_view name = element.name;
        if (name == "table-cell" || name == "covered-table-cell") {
            repeats_.column = count_attribute(element, "number-columns-repeated", book_);
            span_ = {count_attribute(element, "number-rows-spanned", book_),
                     count_attribute(element, "number-columns-spanned", book_)};
            cell_.emplace(element, book_);
            return true;
        }
        if (name == "table-row") {
            repeats_.row = count_attribute(element, "number-rows-repeated", book_);
            at_.column = 1;
            return true;
        }
        return name == "table-header-rows" || name == "table-rows" || name == "table-row-group";
    }

    // Empty cells are repeated to the sheet's last row and column, so they must only be stepped over.
    void close_cell() {
        const Cell value = cell_->value();
        cell_.reset();
        if (!value.text.empty()) put_repeated(value);
        at_.column += repeats_.column;
    }

    void put_repeated(const Cell& value) {
        const std::size_t copies = repeats_.row * repeats_.column;
        if (copies > max_table_cells) book_.count_cells(copies, at_.row);  // refuses before any is made
        for (std::size_t row = at_.row; row < at_.row + repeats_.row; ++row) {
            for (std::size_t column = at_.column; column < at_.column + repeats_.column; ++column) {
                grid_->put({row, column}, value);
                grid_->merge({row, column}, {row + span_.row - 1, column + span_.column - 1});
            }
        }
    }

    Book& book_;
    std::string style_;
    std::set<std::string> hidden_styles_;
    std::string day_zero_;
    std::optional<Grid> grid_;
    std::optional<OdsCell> cell_;
    Position at_;
    Position repeats_;
    Position span_;
};

}  // namespace

void read_ods(Archive& archive, Book& book) {
    ManifestPart manifest(book);
    if (archive.has("META-INF/manifest.xml")) archive.parse("META-INF/manifest.xml", manifest);
    ContentPart content(book);
    archive.parse("content.xml", content);
    if (!content.is_spreadsheet)
        book.refuse("this is a document, and holds no workbook", "save the table as .ods, .xlsx or CSV");
}

}  // namespace isard::data::workbooks

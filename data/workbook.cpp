#include "data/workbook.hpp"

#include <fmt/format.h>
#include <zip.h>
#include <pugixml.hpp>

#include <array>
#include <map>
#include <memory>
#include <utility>

#include "support/numbers.hpp"
#include "support/text.hpp"
#include "support/words.hpp"

namespace isard::data {
namespace {

constexpr std::size_t max_unpacked_bytes = std::size_t{128} << 20U;
constexpr double days_from_1900_to_1904 = 1462;  // between the origins of Excel's two date systems

/// Some programs write x:row for row.
std::string_view local_name(const char* name) {
    const std::string_view whole = name;
    return whole.substr(whole.find(':') + 1);
}

std::vector<pugi::xml_node> children(pugi::xml_node parent, std::string_view name) {
    std::vector<pugi::xml_node> found;
    for (const pugi::xml_node node : parent.children()) {
        if (local_name(node.name()) == name) found.push_back(node);
    }
    return found;
}

pugi::xml_node child(pugi::xml_node parent, std::string_view name) {
    return parent.find_child([&](pugi::xml_node node) { return local_name(node.name()) == name; });
}

/// Plain text, or runs of text in several fonts.
std::string text_in(pugi::xml_node item) {
    std::string text = child(item, "t").text().get();
    for (const pugi::xml_node run : children(item, "r")) text += child(run, "t").text().get();
    return std::string(trimmed(text));
}

bool is_date_format(std::string_view format) {
    for (std::size_t i = 0; i < format.size(); ++i) {
        const char c = format[i];
        if (c == '"' || c == '[') i = std::min(format.find(c == '"' ? '"' : ']', i + 1), format.size());
        if (c == '\\' || c == '_' || c == '*') ++i;
        if (c == 'y' || c == 'Y' || c == 'd' || c == 'D') return true;
    }
    return false;
}

class Workbook {
public:
    Workbook(const std::string& bytes, std::string path) : path_(std::move(path)) {
        zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
        archive_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
        if (archive_) return;
        zip_source_free(source);
        refuse("it is damaged");
    }

    std::vector<Sheet> read() {
        const pugi::xml_document book = part("xl/workbook.xml", true);
        const pugi::xml_document links = part("xl/_rels/workbook.xml.rels", true);
        counts_from_1904_ = child(book.document_element(), "workbookPr").attribute("date1904").as_bool();
        read_strings_and_styles();
        std::vector<Sheet> sheets;
        for (const pugi::xml_node entry : children(child(book.document_element(), "sheets"), "sheet")) {
            if (std::string_view(entry.attribute("state").as_string("visible")) != "visible") continue;
            const char* id =
                entry.find_attribute([](pugi::xml_attribute a) { return local_name(a.name()) == "id"; }).value();
            const std::string target =
                links.document_element().find_child_by_attribute("Id", id).attribute("Target").value();
            sheets.push_back(read_sheet(entry.attribute("name").value(),
                                        target.starts_with('/') ? target.substr(1) : "xl/" + target));
        }
        if (sheets.empty()) refuse("it has no visible sheet");
        return sheets;
    }

private:
    [[noreturn]] void refuse(const std::string& why) const {
        throw InputError(fmt::format("{}: this cannot be read as an .xlsx workbook: {}", path_, why),
                         "save it again as .xlsx or as CSV");
    }

    void count_unpacked(std::size_t bytes) {
        if ((unpacked_ += bytes) > max_unpacked_bytes)
            refuse(fmt::format("it unpacks to over {} MB", max_unpacked_bytes >> 20U));
    }

    pugi::xml_document part(const std::string& name, bool is_needed) {
        pugi::xml_document document;
        const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(
            zip_fopen(archive_.get(), name.c_str(), ZIP_FL_NOCASE), zip_fclose);
        if (!file && is_needed) refuse(fmt::format("it lacks {}", name));
        if (!file) return document;
        std::string xml;
        std::array<char, 65536> piece{};
        for (zip_int64_t size = 0; (size = zip_fread(file.get(), piece.data(), piece.size())) != 0;) {
            if (size < 0) refuse("it is damaged");
            count_unpacked(static_cast<std::size_t>(size));
            xml.append(piece.data(), static_cast<std::size_t>(size));
        }
        if (!document.load_buffer(xml.data(), xml.size(), pugi::parse_default | pugi::parse_ws_pcdata_single))
            refuse("it is damaged");
        return document;
    }

    void read_strings_and_styles() {
        const pugi::xml_document strings = part("xl/sharedStrings.xml", false);
        for (const pugi::xml_node item : children(strings.document_element(), "si")) strings_.push_back(text_in(item));
        const pugi::xml_document styles = part("xl/styles.xml", false);
        std::map<int, bool> own_formats;
        for (const pugi::xml_node format : children(child(styles.document_element(), "numFmts"), "numFmt")) {
            own_formats[format.attribute("numFmtId").as_int()] = is_date_format(format.attribute("formatCode").value());
        }
        for (const pugi::xml_node style : children(child(styles.document_element(), "cellXfs"), "xf")) {
            const int id = style.attribute("numFmtId").as_int();
            // The built-in date formats of ECMA-376, part 1, 18.8.30.
            const bool is_built_in =
                (id >= 14 && id <= 17) || id == 22 || (id >= 27 && id <= 31) || id == 36 || (id >= 50 && id <= 58);
            is_date_style_.push_back(own_formats.contains(id) ? own_formats[id] : is_built_in);
        }
    }

    [[nodiscard]] Cell read_cell(pugi::xml_node cell) const {
        const std::string_view type = cell.attribute("t").as_string("n");
        const pugi::xml_node value = child(cell, "v");
        if (type == "inlineStr") return {text_in(child(cell, "is"))};
        const std::string text(trimmed(value.text().get()));
        if (text.empty() && type == "n" && !child(cell, "f").empty())
            return {"(a formula that was saved without its value)"};
        if (text.empty()) return {};
        if (type == "b") return {text == "0" ? "FALSE" : "TRUE"};
        if (type == "s") {
            if (value.text().as_ullong() >= strings_.size()) refuse("it is damaged");
            return {strings_[value.text().as_ullong()]};
        }
        const std::optional<double> number = type == "n" ? plain_number(text) : std::nullopt;
        if (!number) return {text};
        const std::size_t style = cell.attribute("s").as_ullong();
        const std::optional<Date> date = excel_date(*number + (counts_from_1904_ ? days_from_1900_to_1904 : 0));
        if (date && style < is_date_style_.size() && is_date_style_[style]) return {format_date(*date)};
        return {fmt::format("{:.15g}", *number), true};
    }

    Sheet read_sheet(const std::string& name, const std::string& target) {
        constexpr std::size_t max_rows = 1'048'576;
        const pugi::xml_document xml = part(target, true);
        Sheet sheet{.name = name};
        SourceFile shown{path_, {}};  // a line for each row, for errors to quote
        std::size_t line = 0;
        for (const pugi::xml_node source : children(child(xml.document_element(), "sheetData"), "row")) {
            SheetRow row{.line = source.attribute("r").as_ullong(line + 1)};
            if (row.line <= line || row.line > max_rows) refuse("it is damaged");
            shown.text.append(row.line - std::max<std::size_t>(std::exchange(line, row.line), 1), '\n');
            std::size_t column = 0;
            for (const pugi::xml_node cell : children(source, "c")) {
                std::size_t named = 0;
                for (const char letter : std::string_view(cell.attribute("r").value()).substr(0, 3)) {
                    if (letter >= 'A' && letter <= 'Z') named = named * 26 + static_cast<std::size_t>(letter - 'A') + 1;
                }
                column = std::max(named, column + 1);
                Cell read = read_cell(cell);
                if (read.text.empty()) continue;
                count_unpacked(read.text.size());
                if ((cells_ += column - row.cells.size()) > max_table_cells)
                    refuse(fmt::format("it has over {} cells", with_commas(max_table_cells)));
                shown.text += (row.cells.empty() ? "" : " | ") + read.text.substr(0, read.text.find('\n'));
                row.cells.resize(column);
                row.cells.back() = std::move(read);
            }
            if (row.cells.empty()) continue;
            row.is_comment = row.cells.front().text.starts_with("# ");
            sheet.rows.push_back(std::move(row));
        }
        sheet.file = std::make_shared<const SourceFile>(std::move(shown));
        return sheet;
    }

    std::string path_;
    std::unique_ptr<zip_t, decltype(&zip_discard)> archive_{nullptr, zip_discard};
    std::vector<std::string> strings_;
    std::vector<bool> is_date_style_;
    bool counts_from_1904_ = false;
    std::size_t unpacked_ = 0;
    std::size_t cells_ = 0;
};

}  // namespace

bool is_workbook(const std::string& bytes) { return bytes.starts_with("PK\x03\x04"); }

std::vector<Sheet> read_workbook(const std::string& bytes, const std::string& path) {
    return Workbook(bytes, path).read();
}

std::optional<Date> excel_date(double serial) {
    constexpr double march_1900 = 61;  // before it, Excel counts a 29 February that never was
    constexpr double year_10000 = 2'958'466;
    constexpr double rounding_error = 1e-8;
    if (!(serial >= march_1900 && serial < year_10000)) return std::nullopt;
    return *make_date(1899, 12, 30) + std::chrono::days(static_cast<int>(serial + rounding_error));
}

}  // namespace isard::data

#include <fmt/format.h>

#include "data/workbook/formats.hpp"
#include "data/workbook/relationships.hpp"
#include "data/workbook/xlsx_sheet.hpp"

namespace isard::data::workbooks {
namespace {

class WorkbookPart : public XmlHandler {
public:
    struct Entry {
        std::string name;
        std::string id;
        bool is_hidden = false;
    };

    explicit WorkbookPart(Book& book) : book_(book) {}

    bool open(const Element& element) override {
        if (element.name == "workbookPr") {
            book_.dates_from_1904 = boolean_cell(tidy_text(element.attribute("date1904"))).text == "TRUE";
        } else if (element.name == "sheet") {
            book_.count_entry();
            const std::string_view state = element.attribute("state");
            sheets.push_back({unescaped(element.attribute("name")), std::string(element.attribute("id")),
                              !state.empty() && state != "visible"});
        }
        return element.name == "workbook" || element.name == "sheets";
    }

    std::vector<Entry> sheets;

private:
    Book& book_;
};

class StringsPart : public XmlHandler {
public:
    bool open(const Element& element) override {
        return element.name == "si" || item_.open(element.name) || element.name == "sst";
    }
    void close(std::string_view name) override {
        item_.close();
        if (name == "si") strings.add(item_.take());
    }
    void text(std::string_view piece) override { item_.text(piece); }

    SharedStrings strings;

private:
    RichText item_;
};

class StylesPart : public XmlHandler {
public:
    explicit StylesPart(Book& book) : book_(book) {}

    bool open(const Element& element) override {
        const std::string_view name = element.name;
        const std::size_t id = whole_number(element.attribute("numFmtId")).value_or(0);
        if (name == "xf") styles.add_style(id);
        if (name == "numFmt") {
            book_.count_entry();
            styles.add_format(id, element.attribute("formatCode"));
        }
        // A style that is written in two ways still takes one number, so only its fallback counts.
        return name == "styleSheet" || name == "numFmts" || name == "cellXfs" || name == "AlternateContent" ||
               name == "Fallback";
    }

    Styles styles;

private:
    Book& book_;
};

[[noreturn]] void refuse_other_archive(const Book& book) {
    book.refuse("this is a ZIP archive or a document, and holds no workbook",
                "unpack it if it is an archive, or save the table as .xlsx or as CSV");
}

}  // namespace

void read_xlsx(Archive& archive, Book& book) {
    // Simple programs leave links out, and rely on the names that Excel gives the parts.
    std::string main = Relationships(archive, book, "").of_type("officeDocument");
    if (!archive.has(main) && archive.has("xl/workbook.xml")) main = "xl/workbook.xml";
    if (main.empty()) refuse_other_archive(book);
    if (main.ends_with(".bin"))
        book.refuse("this is a binary .xlsb workbook, which isard does not read", "save it as .xlsx or as CSV");
    WorkbookPart workbook(book);
    archive.parse(main, workbook);
    if (workbook.sheets.empty()) refuse_other_archive(book);

    const Relationships links(archive, book, main);
    const auto parse_shared = [&](const std::string& type, XmlHandler& handler) {
        const std::string usual = main.substr(0, main.rfind('/') + 1) + type + ".xml";
        const std::string linked = links.of_type(type);
        if (archive.has(linked) || archive.has(usual)) archive.parse(archive.has(linked) ? linked : usual, handler);
    };
    StringsPart strings;
    StylesPart styles(book);
    parse_shared("sharedStrings", strings);
    parse_shared("styles", styles);

    for (const WorkbookPart::Entry& entry : workbook.sheets) {
        if (!book.add_sheet(entry.name, entry.is_hidden)) continue;
        const std::string part = links.with_id(entry.id);
        if (part.empty()) book.refuse_damaged(fmt::format("it has no link to the sheet '{}'", entry.name));
        Grid grid(book, entry.name);
        XlsxSheet sheet(book, strings.strings, styles.styles, grid);
        archive.parse(part, sheet);
        grid.finish();
    }
}

}  // namespace isard::data::workbooks

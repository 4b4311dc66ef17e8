#include <bit>
#include <optional>

#include "data/workbook/formats.hpp"
#include "data/workbook/grid.hpp"
#include "data/workbook/values.hpp"
#include "data/workbook/xls_records.hpp"

namespace isard::data::workbooks {
namespace {

/// A number in four bytes: whole or the top of a double, and perhaps in hundredths.
double rk_number(std::uint64_t bits) {
    const double number = (bits & 2U) != 0 ? static_cast<std::int32_t>(bits) >> 2
                                           : std::bit_cast<double>((bits & ~std::uint64_t{3}) << 32U);
    return (bits & 1U) != 0 ? number / 100 : number;
}

Cell xls_error_cell(std::uint64_t code) {
    switch (code) {
        case 0x00: return {"#NULL!"};
        case 0x07: return {"#DIV/0!"};
        case 0x0F: return {"#VALUE!"};
        case 0x17: return {"#REF!"};
        case 0x1D: return {"#NAME?"};
        case 0x24: return {"#NUM!"};
        default: return {"#N/A"};
    }
}

class XlsReader {
public:
    XlsReader(std::string_view stream, Book& book) : records_(stream, book), book_(book) {}

    void read() {
        read_version();
        for (RecordType type{}; (type = records_.next()) != RecordType::eof;) read_shared(type);
        for (const Entry& entry : sheets_) {
            if (book_.add_sheet(entry.name, entry.is_hidden)) read_sheet(entry);
        }
    }

private:
    struct Entry {
        std::size_t offset = 0;
        bool is_hidden = false;
        std::string name;
    };

    [[noreturn]] void refuse_old() const {
        book_.refuse("this workbook has the format of Excel 4 or earlier, which isard does not read",
                     "save it as .xlsx or as CSV");
    }

    void read_version() {
        constexpr std::uint64_t biff8 = 0x0600;
        constexpr std::uint64_t whole_workbook = 5;
        if (records_.next() != RecordType::bof) refuse_old();
        records_.is_unicode = records_.whole(2) == biff8;
        if (records_.whole(2) != whole_workbook) refuse_old();
    }

    void read_shared(RecordType type) {
        switch (type) {
            case RecordType::file_pass: book_.refuse_password();
            case RecordType::code_page: records_.code_page = records_.whole(2); break;
            case RecordType::date_1904: book_.dates_from_1904 = records_.whole(2) != 0; break;
            case RecordType::format: {
                book_.count_entry();
                const std::size_t id = records_.whole(2);
                styles_.add_format(id, records_.text(records_.is_unicode ? 2 : 1));
                break;
            }
            case RecordType::xf:
                records_.skip(2);
                styles_.add_style(records_.whole(2));
                break;
            case RecordType::bound_sheet: {
                book_.count_entry();
                const std::size_t offset = records_.whole(4);
                const bool is_hidden = (records_.whole(1) & 3U) != 0;
                const bool is_worksheet = records_.whole(1) == 0;
                if (is_worksheet) sheets_.push_back({offset, is_hidden, records_.text(1)});
                break;
            }
            case RecordType::sst:
                records_.skip(4);
                for (std::size_t n = records_.whole(4); n > 0 && records_.has_more(); --n)
                    strings_.add(records_.text(2));
                break;
            default: break;
        }
    }

    void read_sheet(const Entry& entry) {
        records_.seek(entry.offset);
        if (records_.next() != RecordType::bof) book_.refuse_damaged("a sheet is not where it should be");
        Grid grid(book_, entry.name);
        // A chart on the sheet is nested in it, and keeps its numbers in the same records as cells do.
        for (std::size_t depth = 1; depth > 0;) {
            const RecordType type = records_.next();
            if (type == RecordType::bof) ++depth;
            if (type == RecordType::eof) --depth;
            if (depth == 1) read_in_sheet(type, grid);
        }
        require_no_awaited_text();
        grid.finish();
    }

    void read_in_sheet(RecordType type, Grid& grid) {
        switch (type) {
            case RecordType::number:
            case RecordType::rk:
            case RecordType::label_sst:
            case RecordType::label:
            case RecordType::rich_label:
            case RecordType::bool_err:
            case RecordType::formula:
            case RecordType::formula_3:
            case RecordType::formula_4: {
                const Position at = read_position();
                grid.put(at, read_cell(type, at));
                break;
            }
            case RecordType::mul_rk:
                for (Position at = read_position(); records_.left() >= 6; ++at.column)
                    grid.put(at, read_cell(RecordType::rk, at));
                break;
            case RecordType::string:
                if (awaits_text_) grid.put(*awaits_text_, {tidy_text(records_.text(2))});
                awaits_text_.reset();
                break;
            case RecordType::merge_cells:
                for (std::size_t n = records_.whole(2); n > 0; --n) {
                    const std::size_t first_row = records_.whole(2) + 1;
                    const std::size_t last_row = records_.whole(2) + 1;
                    const std::size_t first_column = records_.whole(2) + 1;
                    grid.merge({first_row, first_column}, {last_row, records_.whole(2) + 1});
                }
                break;
            case RecordType::old_integer:
            case RecordType::old_number:
            case RecordType::old_label:
            case RecordType::old_bool_err: refuse_old();
            default: break;
        }
    }

    Position read_position() {
        require_no_awaited_text();
        const std::size_t row = records_.whole(2) + 1;
        return {row, records_.whole(2) + 1};
    }

    void require_no_awaited_text() const {
        if (awaits_text_) book_.refuse_damaged("the text of a formula is missing", awaits_text_->row);
    }

    Cell read_cell(RecordType type, Position at) {
        const std::size_t style = records_.whole(2);
        switch (type) {
            case RecordType::number: return styled(std::bit_cast<double>(records_.whole(8)), style);
            case RecordType::rk: return styled(rk_number(records_.whole(4)), style);
            case RecordType::label_sst: return strings_.cell(records_.whole(4), book_, at.row);
            case RecordType::label:
            case RecordType::rich_label: return {tidy_text(records_.text(2))};
            case RecordType::bool_err: {
                const std::uint64_t value = records_.whole(1);
                return records_.whole(1) != 0 ? xls_error_cell(value) : boolean_cell(value != 0 ? "1" : "0");
            }
            default: return formula_result(records_.whole(8), style, at);
        }
    }

    /// A result that is no number has its top two bytes set, its kind in the first and its value in the third.
    Cell formula_result(std::uint64_t bits, std::size_t style, Position at) {
        if (bits >> 48U != 0xFFFF) return styled(std::bit_cast<double>(bits), style);
        const std::uint64_t value = bits >> 16U & 0xFFU;
        switch (bits & 0xFFU) {
            case 0: awaits_text_ = at; return {};
            case 1: return boolean_cell(value != 0 ? "1" : "0");
            case 2: return xls_error_cell(value);
            case 3: return {};
            default: return unsaved_formula_cell();
        }
    }

    [[nodiscard]] Cell styled(double number, std::size_t style) const {
        return styles_.cell(number, style, book_.dates_from_1904);
    }

    XlsRecords records_;
    Book& book_;
    std::vector<Entry> sheets_;
    SharedStrings strings_;
    Styles styles_;
    std::optional<Position> awaits_text_;  ///< a formula whose text comes in a later record
};

}  // namespace

void read_xls(std::string_view records, Book& book) { XlsReader(records, book).read(); }

}  // namespace isard::data::workbooks

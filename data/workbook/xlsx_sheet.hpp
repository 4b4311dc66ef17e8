#pragma once

#include "data/workbook/grid.hpp"
#include "data/workbook/values.hpp"
#include "data/workbook/xlsx_text.hpp"
#include "data/workbook/xml_stream.hpp"

namespace isard::data::workbooks {

/// Puts the cells and merged ranges of a worksheet part in a grid.
class XlsxSheet : public XmlHandler {
public:
    XlsxSheet(const Book& book, const SharedStrings& strings, const Styles& styles, Grid& grid)
        : book_(book), strings_(strings), styles_(styles), grid_(grid) {}

    bool open(const Element& element) override;
    void close(std::string_view name) override;
    void text(std::string_view piece) override;

private:
    void open_row(const Element& row);
    void open_cell(const Element& cell);
    void merge(std::string_view range);
    Cell take_cell();

    const Book& book_;
    const SharedStrings& strings_;
    const Styles& styles_;
    Grid& grid_;

    Position at_;
    bool is_row_numbered_ = false;
    std::string type_;
    std::size_t style_ = 0;
    bool has_content_ = false;
    bool has_formula_ = false;
    bool is_in_value_ = false;
    std::string value_;
    RichText inline_;
};

}  // namespace isard::data::workbooks

#pragma once

#include "data/workbook/xml_stream.hpp"

namespace isard::data::workbooks {

/// One cell of an .ods file, while its XML is read. Its methods are those of `XmlHandler`, for what lies inside it.
class OdsCell {
public:
    OdsCell(const Element& cell, Book& book);

    bool open(const Element& element);
    /// Says whether it was the cell itself that ended.
    bool close();
    void text(std::string_view piece);

    [[nodiscard]] Cell value() const;

private:
    Book& book_;
    std::string type_;
    std::string stored_;
    std::string shown_;
    bool has_formula_;
    bool has_failed_;
    bool has_paragraph_ = false;
    std::size_t depth_ = 0;
};

/// An attribute that counts repeats or spans, and so is 1 by default. It is capped above every limit.
std::size_t count_attribute(const Element& element, std::string_view name, const Book& book);

}  // namespace isard::data::workbooks

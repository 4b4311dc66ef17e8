#pragma once

#include <functional>

#include "data/workbook/book.hpp"

namespace isard::data::workbooks {

/// A start tag. All names are without their prefixes, which each program chooses as it likes.
class Element {
public:
    Element(std::string_view local, const char** attributes) : name(local), attributes_(attributes) {}

    /// Empty if there is none.
    [[nodiscard]] std::string_view attribute(std::string_view wanted) const;
    /// For attributes that differ only in their prefixes.
    [[nodiscard]] bool has(std::string_view wanted, std::string_view value) const;

    std::string_view name;

private:
    const char** attributes_;
};

class XmlHandler {
public:
    virtual ~XmlHandler() = default;

    /// Says whether to enter the element. If not, nothing in it is reported, and `close` is not called.
    virtual bool open(const Element& element) = 0;
    virtual void close(std::string_view /*name*/) {}
    virtual void text(std::string_view /*piece*/) {}
};

/// Parses the pieces that `next_piece` gives, until an empty one. The memory taken does not grow with their number.
void stream_xml(const std::function<std::string_view()>& next_piece, XmlHandler& handler, const Book& book,
                const std::string& part);

}  // namespace isard::data::workbooks

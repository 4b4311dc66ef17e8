#pragma once

#include <map>

#include "data/workbook/archive.hpp"

namespace isard::data::workbooks {

/// The links from one part of an .xlsx package to others (ECMA-376, part 2). Each gives a part's full name, or "".
class Relationships : private XmlHandler {
public:
    /// The links of the package itself come from "".
    Relationships(Archive& archive, Book& book, const std::string& from);

    [[nodiscard]] std::string with_id(const std::string& id) const;
    /// By the last word of the type, which Strict and Transitional files share.
    [[nodiscard]] std::string of_type(const std::string& type) const;

private:
    bool open(const Element& element) override;

    Book& book_;
    std::string folder_;
    std::map<std::string, std::string> by_id_;
    std::map<std::string, std::string> by_type_;
};

}  // namespace isard::data::workbooks

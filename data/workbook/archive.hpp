#pragma once

#include <zip.h>

#include <map>

#include "data/workbook/xml_stream.hpp"

namespace isard::data::workbooks {

/// The ZIP file that holds the parts of an .xlsx or .ods workbook. The case of their names does not matter.
class Archive {
public:
    /// The bytes must outlive it.
    Archive(const std::string& bytes, Book& book);

    [[nodiscard]] bool has(const std::string& part) const;
    void parse(const std::string& part, XmlHandler& handler);

private:
    Book& book_;
    std::unique_ptr<zip_t, decltype(&zip_discard)> zip_{nullptr, zip_discard};
    std::map<std::string, zip_uint64_t> indices_;
    std::string piece_;
};

}  // namespace isard::data::workbooks

#include "data/workbook/relationships.hpp"

#include <algorithm>
#include <filesystem>

namespace isard::data::workbooks {

Relationships::Relationships(Archive& archive, Book& book, const std::string& from)
    : book_(book), folder_(from.substr(0, from.rfind('/') + 1)) {
    const std::string part = folder_ + "_rels/" + from.substr(folder_.size()) + ".rels";
    if (archive.has(part)) archive.parse(part, *this);
}

bool Relationships::open(const Element& element) {
    constexpr std::size_t max_target_bytes = 1000;
    if (element.name != "Relationship") return element.name == "Relationships";
    if (element.attribute("TargetMode") == "External") return false;
    book_.count_entry();
    std::string target(element.attribute("Target"));
    if (target.size() > max_target_bytes) book_.refuse_over("1,000 bytes in the name of a part");
    std::ranges::replace(target, '\\', '/');
    const std::filesystem::path whole = std::filesystem::path("/" + folder_) / target;
    const std::string part = whole.lexically_normal().relative_path().string();
    const std::string_view type = element.attribute("Type");
    by_id_.emplace(element.attribute("Id"), part);
    by_type_.emplace(type.substr(type.rfind('/') + 1), part);
    return false;
}

std::string Relationships::with_id(const std::string& id) const { return by_id_.contains(id) ? by_id_.at(id) : ""; }

std::string Relationships::of_type(const std::string& type) const {
    return by_type_.contains(type) ? by_type_.at(type) : "";
}

}  // namespace isard::data::workbooks

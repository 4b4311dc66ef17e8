#pragma once

#include <string>
#include <string_view>

namespace isard::data::workbooks {

/// Decodes escapes such as _x000D_, by which .xlsx holds the characters that XML cannot.
std::string unescaped(std::string_view text);

/// Gathers a string of an .xlsx file: plain, or in runs of several fonts.
class RichText {
public:
    /// As in `XmlHandler`. It does not enter phonetic guides, which are not part of the text.
    bool open(std::string_view name);
    void close();
    void text(std::string_view piece);
    /// Leaves it ready for the next string.
    std::string take();

private:
    std::string whole_;
    std::string run_;
    bool is_in_run_ = false;
};

}  // namespace isard::data::workbooks

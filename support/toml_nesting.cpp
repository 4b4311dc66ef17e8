#include "support/toml_nesting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <string_view>
#include <vector>

namespace isard {
namespace {

/// Where the string that opens at `at` has its last character.
std::size_t end_of_toml_string(std::string_view text, std::size_t at) {
    const char quote = text[at];
    const std::string three(3, quote);
    const bool is_multiline = text.substr(at).starts_with(three);
    for (at += is_multiline ? 3 : 1; at < text.size(); ++at) {
        if (text[at] == '\\' && quote == '"') {
            ++at;
        } else if (!is_multiline) {
            if (text[at] == quote || text[at] == '\n') return at;
        } else if (text.substr(at).starts_with(three)) {
            // Its own last characters may be quotes too.
            return std::min(text.find_first_not_of(quote, at), text.size()) - 1;
        }
    }
    return text.size() - 1;
}

/// Follows the characters that are outside strings and comments.
class TomlDepth {
public:
    std::size_t after(char c) {
        if (c == '\n' && open_.empty()) {
            start_item({header_depth_, true});
        } else if (c == ',' && !open_.empty()) {
            start_item(open_.back());
        } else if (c == '.' && is_in_key_) {
            ++depth_;
        } else if (c == '=') {
            is_in_key_ = false;
        } else if (c == '[' && is_in_key_ && open_.empty()) {
            depth_ = 1;
        } else if (c == ']' && is_in_key_ && open_.empty()) {
            header_depth_ = depth_;
        } else if (c == '[' || c == '{') {
            open_.push_back({depth_, c == '{'});
            start_item(open_.back());
        } else if ((c == ']' || c == '}') && !open_.empty()) {
            open_.pop_back();
            is_in_key_ = false;
        }
        return depth_;
    }

private:
    struct Container {
        std::size_t depth;
        bool has_keys;
    };

    void start_item(const Container& container) {
        depth_ = container.depth + 1;
        is_in_key_ = container.has_keys;
    }

    std::vector<Container> open_;
    std::size_t header_depth_ = 0;
    std::size_t depth_ = 1;
    bool is_in_key_ = true;
};

}  // namespace

void limit_toml_nesting(const std::shared_ptr<const SourceFile>& file) {
    constexpr std::size_t max_depth = 200;
    const std::string_view text = file->text;
    TomlDepth depth;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (text[at] == '#') {
            at = std::min(text.find('\n', at), text.size()) - 1;
        } else if (text[at] == '"' || text[at] == '\'') {
            at = end_of_toml_string(text, at);
        } else if (depth.after(text[at]) > max_depth) {
            const auto lines_before = static_cast<std::size_t>(std::ranges::count(text.substr(0, at), '\n'));
            throw InputError({file, lines_before + 1},
                             fmt::format("this is nested more than {} levels deep", max_depth),
                             "use fewer brackets, and fewer points in a row in a key such as a.b.c");
        }
    }
}

}  // namespace isard

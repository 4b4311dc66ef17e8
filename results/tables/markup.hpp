#pragma once

#include <string>
#include <string_view>

namespace isard::results {

// Each makes a user's text stay text. Control characters become spaces.
std::string escape_html(std::string_view text);
std::string escape_markdown(std::string_view text);
/// Greek letters become their commands, since pdfLaTeX has no others.
std::string escape_latex(std::string_view text);

}  // namespace isard::results

#include "results/tables/markup.hpp"

#include <map>

#include "support/text.hpp"

namespace isard::results {
namespace {

using Swaps = std::map<std::string, std::string, std::less<>>;

std::string with_swaps(std::string_view text, const Swaps& swaps) {
    std::string result;
    while (!text.empty()) {
        const std::size_t size = swaps.contains(text.substr(0, 2)) ? 2 : 1;
        if (const auto swap = swaps.find(text.substr(0, size)); swap != swaps.end()) {
            result += swap->second;
        } else {
            result += static_cast<unsigned char>(text.front()) < ' ' || text.front() == '\x7F' ? ' ' : text.front();
        }
        text.remove_prefix(std::min(size, text.size()));
    }
    return result;
}

Swaps with_backslashes(Swaps swaps, std::string_view characters) {
    for (const char c : characters) swaps[{c}] = {'\\', c};
    return swaps;
}

Swaps latex_swaps() {
    Swaps swaps = with_backslashes({{"\\", "\\textbackslash{}"},
                                    {"~", "\\textasciitilde{}"},
                                    {"^", "\\textasciicircum{}"},
                                    {"<", "\\textless{}"},
                                    {">", "\\textgreater{}"},
                                    {"|", "\\textbar{}"},
                                    {"[", "{[}"},
                                    {"]", "{]}"},
                                    {"*", "{*}"}},
                                   "&%$#_{}");
    for (const std::string& letter : split_list(
             "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi ρrho "
             "σsigma "
             "τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega",
             ' ')) {
        swaps[letter.substr(0, 2)] = "$\\" + letter.substr(2) + '$';
    }
    return swaps;
}

}  // namespace

std::string escape_terminal(std::string_view text) { return with_swaps(text, {}); }

std::string escape_html(std::string_view text) {
    static const Swaps swaps = {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}};
    return with_swaps(text, swaps);
}

std::string escape_markdown(std::string_view text) {
    static const Swaps swaps = with_backslashes({{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}}, "\\`*_[]|#$~");
    return with_swaps(text, swaps);
}

std::string escape_latex(std::string_view text) {
    static const Swaps swaps = latex_swaps();
    return with_swaps(text, swaps);
}

}  // namespace isard::results

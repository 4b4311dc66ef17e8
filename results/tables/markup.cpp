#include "results/tables/markup.hpp"

#include <map>

#include "support/text.hpp"

namespace isard::results {
namespace {

using Replacements = std::map<std::string, std::string, std::less<>>;

std::string replace_all(std::string_view text, const Replacements& replacements) {
    std::string result;
    while (!text.empty()) {
        if (const std::size_t control = control_character_size(text); control > 0) {
            result += ' ';
            text.remove_prefix(control);
            continue;
        }
        const std::size_t size = replacements.contains(text.substr(0, 2)) ? 2 : 1;
        if (const auto replacement = replacements.find(text.substr(0, size)); replacement != replacements.end()) {
            result += replacement->second;
        } else {
            result += text.front();
        }
        text.remove_prefix(std::min(size, text.size()));
    }
    return result;
}

Replacements with_backslashes(Replacements replacements, std::string_view characters) {
    for (const char c : characters) replacements[{c}] = {'\\', c};
    return replacements;
}

Replacements latex_replacements() {
    Replacements replacements = with_backslashes({{"\\", "\\textbackslash{}"},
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
        replacements[letter.substr(0, 2)] = "$\\" + letter.substr(2) + '$';
    }
    return replacements;
}

}  // namespace

std::string escape_html(std::string_view text) {
    static const Replacements replacements = {
        {"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}};
    return replace_all(text, replacements);
}

std::string escape_markdown(std::string_view text) {
    static const Replacements replacements =
        with_backslashes({{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}}, "\\`*_[]|#$~");
    return replace_all(text, replacements);
}

std::string escape_latex(std::string_view text) {
    static const Replacements replacements = latex_replacements();
    return replace_all(text, replacements);
}

}  // namespace isard::results

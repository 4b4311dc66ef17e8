#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/calendar.hpp"
#include "support/error.hpp"

namespace isard::expr {

struct Token {
    enum class Kind { name, number, date, text, braces, symbol, line_end, end };

    Kind kind = Kind::end;
    std::string text;
    double number = 0;
    Date date{};
    Place place;
    bool after_space = false;
};

/// Splits a whole file. Comments, empty lines and the ends of continued lines leave no token.
std::vector<Token> tokenize(const std::shared_ptr<const SourceFile>& file);
/// Splits text that stands inside another file, giving every token that place.
std::vector<Token> tokenize(std::string_view text, const Place& place);

/// Reads through tokens. Every fault is an InputError at the token where it shows.
class Tokens {
public:
    explicit Tokens(std::vector<Token> tokens);

    [[nodiscard]] const Token& peek(std::size_t ahead = 0) const;
    const Token& take();
    /// Whether that token is this word or symbol.
    [[nodiscard]] bool at(std::string_view text, std::size_t ahead = 0) const;
    /// Takes the next token if it is this word or symbol.
    bool accept(std::string_view text);
    void expect(std::string_view text, const std::string& hint = {});
    const Token& expect(Token::Kind kind, std::string_view wanted, const std::string& hint = {});
    [[noreturn]] void unexpected(std::string_view wanted, const std::string& hint = {}) const;

private:
    std::vector<Token> tokens_;
    std::size_t next_ = 0;
};

}  // namespace isard::expr

#pragma once

#include "results/report/figures/svg.hpp"
#include "results/tables/document.hpp"

namespace isard::results {

/// One HTML file that needs no script and no other file. Every argument is plain text.
class ReportPage {
public:
    ReportPage(std::string title, const std::string& subtitle);

    void heading(const std::string& text);
    void paragraph(const std::string& text);
    /// Nothing, if there are none.
    void list(const std::vector<std::string>& sentences);
    void warnings(const std::vector<std::string>& sentences);
    void table(const Table& table);
    void figure(const Figure& figure);
    void command(const std::string& text);

    [[nodiscard]] std::string html() const;

private:
    std::string title_;
    std::string body_;
    int figures_ = 0;
};

}  // namespace isard::results

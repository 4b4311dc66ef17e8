#include "results/report/page.hpp"

#include <fmt/format.h>

#include "results/tables/markup.hpp"

namespace isard::results {
namespace {

constexpr std::string_view page_style = R"(
body { max-width: 780px; margin: 2rem auto; padding: 0 1rem; color: #222; background: #fff;
       font: 15px/1.5 Helvetica, Arial, 'Liberation Sans', sans-serif; overflow-wrap: break-word; }
h1 { font-size: 1.6rem; margin-bottom: 0.2rem; }
h2 { font-size: 1.2rem; margin-top: 2.2rem; padding-bottom: 0.2rem; border-bottom: 1px solid #ccc; break-after: avoid; }
.subtitle, figcaption { color: #555; }
.warnings { border-left: 4px solid #d55e00; background: #fdf3ec; padding: 0.5rem 1rem 0.5rem 2rem; }
table { border-collapse: collapse; margin: 1rem 0; font-size: 14px; font-variant-numeric: tabular-nums; }
caption { text-align: left; font-weight: bold; padding-bottom: 0.3rem; }
th, td { padding: 0.15rem 0.6rem; text-align: left; }
th { border-top: 1px solid #222; border-bottom: 1px solid #222; }
tbody tr:last-child td { border-bottom: 1px solid #222; }
.number { text-align: right; }
figure { margin: 1.5rem 0; }
figure, tr, pre, .warnings { break-inside: avoid; }
figcaption { font-size: 13px; }
svg { max-width: 100%; height: auto; }
pre { white-space: pre-wrap; background: #f4f4f4; padding: 0.6rem; font-size: 13px; }
@page { margin: 16mm; }
@media print { body { margin: 0; max-width: none; font-size: 11pt; } svg { max-height: 230mm; } }
)";

std::string html_list(const std::vector<std::string>& sentences, std::string_view attributes,
                      std::string_view before_each) {
    std::string items;
    for (const std::string& sentence : sentences)
        items += fmt::format("<li>{}{}</li>\n", before_each, escape_html(sentence));
    return items.empty() ? "" : fmt::format("<ul{}>\n{}</ul>\n", attributes, items);
}

}  // namespace

ReportPage::ReportPage(std::string title, const std::string& subtitle)
    : title_(std::move(title)),
      body_(fmt::format("<h1>{}</h1>\n<p class=\"subtitle\">{}</p>\n", escape_html(title_), escape_html(subtitle))) {}

void ReportPage::heading(const std::string& text) { body_ += fmt::format("<h2>{}</h2>\n", escape_html(text)); }
void ReportPage::paragraph(const std::string& text) { body_ += fmt::format("<p>{}</p>\n", escape_html(text)); }
void ReportPage::command(const std::string& text) { body_ += fmt::format("<pre>{}</pre>\n", escape_html(text)); }
void ReportPage::list(const std::vector<std::string>& sentences) { body_ += html_list(sentences, "", ""); }
void ReportPage::warnings(const std::vector<std::string>& sentences) {
    body_ += html_list(sentences, " class=\"warnings\"", "<b>Warning.</b> ");
}

void ReportPage::table(const Table& table) {
    std::vector<std::string_view> classes;
    body_ += fmt::format("<table>\n<caption>{}</caption>\n<thead><tr>", escape_html(table.title));
    for (const Column& column : table.columns) {
        classes.emplace_back(table.is_numeric(classes.size()) ? " class=\"number\"" : "");
        body_ += fmt::format("<th{}>{}</th>", classes.back(), escape_html(column.name));
    }
    body_ += "</tr></thead>\n<tbody>\n";
    for (const std::vector<Value>& row : table.rows) {
        body_ += "<tr>";
        for (std::size_t column = 0; column < row.size(); ++column)
            body_ += fmt::format("<td{}>{}</td>", classes[column], escape_html(row[column].shown()));
        body_ += "</tr>\n";
    }
    body_ += "</tbody>\n</table>\n";
}

void ReportPage::figure(const Figure& figure) {
    body_ += fmt::format("<figure id=\"{}\">\n{}<figcaption><b>Figure {}. {}.</b> {}</figcaption>\n</figure>\n",
                         figure.name, figure.svg, ++figures_, escape_html(figure.title), escape_html(figure.caption));
}

std::string ReportPage::html() const {
    return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>{}</title>
<style>{}</style>
</head>
<body>
{}</body>
</html>
)",
                       escape_html(title_), page_style, body_);
}

}  // namespace isard::results

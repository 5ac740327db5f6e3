#include "cli/report/page.hpp"

#include <fmt/format.h>

#include <array>
#include <functional>

#include "cli/report/embed.hpp"
#include "cli/report/figures.hpp"
#include "cli/report/text.hpp"

namespace echoform::cli {
namespace {

constexpr std::string_view page_head = R"(<!DOCTYPE html>
<html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; media-src data:; style-src 'unsafe-inline'">
<style>
:root { color-scheme: light dark; --page: #f6f7f9; --card: #fff; --ink: #1b2230; --soft: #586174; --rule: #e1e4ea; --first: #2563c9; --second: #0d8a6a; --mark: #c2410c }
@media (prefers-color-scheme: dark) {
  :root { --page: #11141a; --card: #1a1f28; --ink: #e8ebf1; --soft: #9ba4b5; --rule: #2e3542; --first: #74a7ff; --second: #45cfa5; --mark: #ffa066 }
}
* { box-sizing: border-box }
body { margin: 0; background: var(--page); color: var(--ink); font: 15px/1.5 system-ui, sans-serif }
main { max-width: 1240px; margin: auto; padding: 28px 16px 48px }
h1 { margin: 0 0 14px; color: var(--soft); font-size: 13px; letter-spacing: .08em; text-transform: uppercase }
h2 { margin: 30px 0 0; font-size: 18px }
h3 { margin: 0 0 8px; color: var(--line); font-size: 13px; overflow-wrap: anywhere }
p { margin: 0 0 10px; color: var(--soft) }
.verdict { color: var(--ink); font-size: 21px; font-weight: 600; line-height: 1.3 }
.change { margin: 14px 0 0; color: var(--ink); font-size: 17px }
.row { display: grid; gap: 14px; grid-template-columns: repeat(auto-fit, minmax(min(100%, 420px), 1fr)) }
.card { --line: var(--first); min-width: 0; padding: 14px 16px; border: 1px solid var(--rule); border-radius: 10px; background: var(--card) }
.card + .card { --line: var(--second) }
ul { margin: 0; padding: 0; color: var(--soft); list-style: none; overflow-wrap: anywhere }
li { padding: 3px 0; border-top: 1px solid var(--rule) }
li strong { color: var(--ink); font-weight: 600 }
.table { overflow-x: auto } .table + .table { margin-top: 14px }
table { width: 100%; border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums }
th, td { padding: 3px 6px; border-bottom: 1px solid var(--rule); text-align: right } td { white-space: nowrap }
th { color: var(--soft); font-weight: 500 }
audio { display: block; width: 100% }
.chart, .legend { color: var(--soft); font-size: 12px }
.plot { position: relative; height: 190px; margin: 10px 12px 22px 42px; border: 1px solid var(--rule) }
.plot svg, .plot img { position: absolute; width: 100%; height: 100% }
polygon { fill: var(--line); fill-opacity: .75; stroke: var(--line); stroke-width: 1.2; stroke-linejoin: round; vector-effect: non-scaling-stroke }
.plot i, .plot b { position: absolute; font-style: normal; font-weight: 400; white-space: nowrap }
.x, .mark { top: 0; bottom: 0; border-left: 1px solid var(--rule) }
.x b { top: 100%; padding-top: 3px; transform: translateX(-50%) }
.y { left: 0; right: 0; border-top: 1px solid var(--rule) }
.y b { right: 100%; padding-right: 6px; transform: translateY(-50%) }
.mark { bottom: 88%; border-left: 2px solid var(--mark) } .mark b { left: 4px; color: var(--mark); font-weight: 600 }
.x-title { text-align: center }
.legend { display: flex; gap: 8px; align-items: center; justify-content: flex-end }
.legend span { width: 110px; height: 8px; background: linear-gradient(90deg, #0b0a1f, #46217a, #b23a73, #f58b4c, #fcf6bd) }
</style>
)";

std::string facts_html(const Analysis& analysis) {
  std::string html = fmt::format(R"(<p class="verdict">{}</p><ul>)", escape_html(verdict(analysis)));
  for (const auto& [label, text] : facts_of(analysis)) {
    const std::string heading = label.empty() ? "" : fmt::format("<strong>{}:</strong> ", escape_html(label));
    html += fmt::format("<li>{}{}</li>", heading, escape_html(text));
  }
  return html + "</ul>";
}

std::string tables_html(const Analysis& analysis) {
  std::string html;
  for (const Table& table : tables(analysis)) {
    html += R"(<div class="table"><table>)";
    for (const auto& row : table) {
      html += "<tr>";
      for (const auto& cell : row)
        html += fmt::format("<{0}>{1}</{0}>", &row == table.data() ? "th" : "td", escape_html(cell));
      html += "</tr>";
    }
    html += "</table></div>";
  }
  return html;
}

std::string row_html(const std::vector<Analysis>& analyses, const std::function<std::string(size_t)>& panel,
                     bool named) {
  std::string html = R"(<div class="row">)";
  for (size_t k = 0; k < analyses.size(); ++k) {
    std::string heading = analyses.size() == 2 ? std::array{"Before", "After"}[k] : "";
    if (named) heading += (heading.empty() ? "" : ": ") + escape_html(analyses[k].name);
    html += fmt::format(R"(<div class="card">{}{}</div>)", heading.empty() ? "" : "<h3>" + heading + "</h3>", panel(k));
  }
  return html + "</div>\n";
}

}  // namespace

std::string html_report(const std::vector<Analysis>& analyses) {
  std::string html = fmt::format("{}<title>{} - Echoform</title>\n<main><h1>Echoform report</h1>\n", page_head,
                                 escape_html(analyses[0].name));
  html += row_html(
      analyses, [&](size_t k) { return facts_html(analyses[k]); }, true);
  if (analyses.size() == 2)
    html += fmt::format(R"(<p class="change">{}</p>)", escape_html(comparison(analyses[0], analyses[1])));
  if (analyses[0].acoustics) {
    html +=
        "<h2>Measures</h2><p>Decay times, clarity (C) and definition (D) as in ISO 3382; DRR is the "
        "direct-to-reverberant ratio.</p>";
    html += row_html(
        analyses, [&](size_t k) { return tables_html(analyses[k]); }, false);
  }
  for (const Figure& figure : figures(analyses)) {
    html += fmt::format("<h2>{}</h2><p>{}</p>", escape_html(figure.title), escape_html(figure.caption));
    html += row_html(
        analyses, [&](size_t k) { return figure.panels[k]; }, false);
  }
  return html + "</main></html>\n";
}

}  // namespace echoform::cli

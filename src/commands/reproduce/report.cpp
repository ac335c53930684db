#include "commands/reproduce/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <filesystem>

#include "commands/reproduce/runs.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "engine/session.hpp"
#include "plot/render.hpp"

namespace hebbline::reproduce {
namespace {

constexpr std::string_view kStyle = R"(
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact }
body { margin: 0 auto; padding: 1.5rem 1rem 4rem; max-width: 62rem; color: #222; background: #fff;
  font: 16px/1.5 system-ui, sans-serif; overflow-wrap: break-word }
h1, h2, h3 { line-height: 1.2; break-after: avoid }
h2 { margin: 3.5rem 0 .3rem; padding-top: 1rem; border-top: 2px solid #222 }
h3 { margin: 2.8rem 0 .8rem }
p { margin: .5rem 0; max-width: 48rem }
a { color: #0b5c94 }
.quiet, th { color: #595959; font-size: .875rem; font-weight: normal }
table { width: 100%; border-collapse: collapse; font-size: .9rem }
th, td { padding: .3rem .6rem .3rem 0; text-align: left; vertical-align: top;
  border-bottom: 1px solid #e2e2e2; font-variant-numeric: tabular-nums }
tr, .claim, .picture, .head { break-inside: avoid }
.tally td + td, .tally th + th { text-align: right; width: 17% }
.tally tr:last-child { font-weight: 600 }
.chips { display: flex; flex-wrap: wrap; gap: .25rem; margin: .3rem 0 .2rem }
.chip { padding: .05rem .45rem; border-radius: .25rem; font-size: .8rem; font-weight: 600;
  white-space: nowrap; text-decoration: none }
.v0 { background: #d3eee2; color: #0a5238 }
.v1 { background: #fdecc2; color: #664400 }
.v2 { background: #fadbd2; color: #8c2410 }
.picture { overflow-x: auto }
.picture img { display: block; max-width: 100%; height: auto }
pre { margin: .6rem 0; padding: .5rem .7rem; background: #f3f3f3; font-size: .8rem;
  white-space: pre-wrap; overflow-wrap: anywhere }
.claim { margin: 1.3rem 0 }
.claim table { table-layout: fixed }
.claim th:first-child { width: 34% }
.claim th:last-child { width: 5.5rem }
.aside { color: #595959; font-style: italic }
.aside .chip { background: #eee; color: #444; font-style: normal }
@media screen and (max-width: 40rem) {
  .picture img { min-width: 34rem }
  .claim thead { display: none }
  .claim tr { display: grid; grid-template-columns: 1fr 1fr; padding: .3rem 0; position: relative;
    border-bottom: 1px solid #e2e2e2 }
  .claim td { padding: 0 .5rem 0 0; border: 0 }
  .claim td:first-child, .claim td:nth-child(4) { grid-column: 1 / 3; padding-right: 5rem }
  .claim td:last-child { position: absolute; top: .3rem; right: 0; padding: 0 }
  .claim td:nth-child(2)::before { content: "Published: "; color: #595959 }
  .claim td:nth-child(3)::before { content: "Ours: "; color: #595959 }
  .claim td:nth-child(4) { color: #595959; font-size: .8rem }
}
@media print {
  html { font-size: 13px }
  body { padding: 0; max-width: none; font-size: 1rem }
  h2.paper { break-before: page; margin-top: 0; border: 0 }
  .picture { break-after: avoid }
  .picture img { max-height: 20cm; object-fit: contain; object-position: left }
}
)";

constexpr std::string_view kLegend =
    "Every claim was computed for this page. A claim has one or more checks. It is reproduced if "
    "all are met, not reproduced if all are missed, and otherwise partly reproduced. A published "
    "number is <em>near</em> within three times its tolerance. A <em>calibration</em> helped to "
    "settle something that the paper leaves open, so it is weaker evidence than a "
    "<em>prediction</em>. Checks in italics try another reading of the paper and do not count. "
    "Our figures follow the papers' captions, and only values in their text are compared.";

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char letter : text) {
    const bool is_markup = std::string_view("&<>\"'").find(letter) != std::string_view::npos;
    safe += is_markup ? fmt::format("&#{};", static_cast<int>(letter)) : std::string(1, letter);
  }
  return safe;
}

/// As one word of a shell command.
std::string shell_word(const std::string& text) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("_-./=:").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  if (!text.empty() && std::all_of(text.begin(), text.end(), is_plain)) return text;
  std::string word = "'";
  for (const char letter : text) word += letter == '\'' ? "'\\''" : std::string(1, letter);
  return word + "'";
}

/// In an <img>, so that the ids inside one picture cannot clash with another's.
std::string picture_of(const FigureFile& figure) {
  std::string address;
  for (const char letter : figure_svg(figure.draw())) {
    if (letter == '\n' || letter == '\t' || letter == ' ') {
      if (!address.ends_with(' ')) address += ' ';
    } else if (std::string_view("%#\"&<>").find(letter) != std::string_view::npos) {
      address += fmt::format("%{:02X}", static_cast<int>(letter));
    } else {
      address += letter;
    }
  }
  return fmt::format(R"(<div class="picture"><img alt="{}" src="data:image/svg+xml,{}"></div>)",
                     escaped(figure.name + ": " + figure.title), address);
}

std::string chip(Verdict verdict, std::string_view text) {
  return fmt::format(R"(<span class="chip v{}">{}</span>)", static_cast<int>(verdict), text);
}

std::string anchor_of(const Paper& paper, const Claim& claim) {
  return escaped(paper.name + "-" + claim.id);
}

std::string tally_of(std::span<const Paper> papers) {
  std::string html = "<table class=\"tally\"><tr><th>Paper</th>";
  for (const Verdict verdict : kVerdicts) html += fmt::format("<th>{}</th>", name_of(verdict));
  html += "</tr>\n";
  for (const Paper& paper : papers) {
    html += fmt::format(R"(<tr><td><a href="#{0}">{0}</a></td>)", escaped(paper.name));
    for (const Verdict verdict : kVerdicts)
      html += fmt::format("<td>{}</td>", paper.count(verdict));
    html += "</tr>\n";
  }
  html += "<tr><td>All claims</td>";
  for (const Verdict verdict : kVerdicts)
    html += fmt::format("<td>{}</td>", count(papers, verdict));
  return html + "</tr></table>\n";
}

/// The claims at a glance, each a link to its checks.
std::string index_of(const Paper& paper) {
  constexpr std::array kSigns{"✓", "~", "✗"};
  std::string html =
      fmt::format(R"(<p><b>{}</b> <span class="quiet">{}</span></p><div class="chips">)",
                  escaped(paper.name), escaped(paper.title));
  for (const Claim* claim : paper.claims()) {
    const auto verdict = static_cast<std::size_t>(claim->verdict);
    html += fmt::format(R"(<a class="chip v{}" href="#{}" title="{}">{} {}</a>)", verdict,
                        anchor_of(paper, *claim), escaped(claim->statement), escaped(claim->id),
                        kSigns.at(verdict));
  }
  return html + "</div>\n";
}

std::string section_of(const Paper& paper, const Claim& claim) {
  std::string html = fmt::format(
      R"(<div class="claim" id="{}"><p>{} <b>{}</b> {} <span class="quiet">({})</span></p>)"
      "<table><thead><tr><th>Check</th><th>Published</th><th>Ours</th><th>Criterion</th>"
      "<th>Result</th></tr></thead>\n",
      anchor_of(paper, claim), chip(claim.verdict, name_of(claim.verdict)), escaped(claim.id),
      escaped(claim.statement), claim.kind);
  for (const Finding& finding : claim.findings) {
    html += fmt::format("<tr{}><td>{}</td><td>{}</td><td>{}</td><td>{}</td><td>{}</td></tr>\n",
                        finding.counts ? "" : " class=\"aside\"", escaped(finding.what),
                        escaped(finding.published), escaped(finding.ours),
                        escaped(finding.criterion), chip(finding.verdict, finding.result()));
  }
  html += "</table>";
  for (const std::string& remark : {claim.incomplete, claim.note}) {
    if (!remark.empty()) html += fmt::format("<p class=\"quiet\">{}</p>", escaped(remark));
  }
  return html + "</div>\n";
}

std::string command_of(const Paper& paper, const FigureFile& figure, const Session& session) {
  const std::string stem = std::filesystem::path(figure.path).stem();
  std::string command = "hebbline reproduce ";
  command += paper.is_built_in ? fmt::format("{} --figure {}", paper.name,
                                             stem.starts_with("fig") ? stem.substr(3) : stem)
                               : shell_word(figure.path);
  const Experiment& asked = session.experiment;
  for (const auto& [key, value] : asked.settings)
    command += " --set " + shell_word(fmt::format("{}={}", key, value));
  if (asked.trials) command += fmt::format(" --trials {}", *asked.trials);
  if (asked.seed != Experiment().seed) command += fmt::format(" --seed {}", asked.seed);
  if (session.options.has("morphology") && !tree_in_use(figure, session).empty()) {
    command += " --morphology " + shell_word(session.options.text("morphology"));
  }
  return command + (figure.panels.empty() ? " --checks" : " --plot " + shell_word(stem + ".png"));
}

std::string section_of(const Paper& paper, const FigureFile& figure, const Session& session) {
  std::string html = fmt::format(
      "<div class=\"head\"><h3>{}. {}</h3>\n{}</div>\n<p>{} {}</p>\n<pre>{}</pre>"
      "<p class=\"quiet\">The experiments and criteria are in {}.</p>\n",
      escaped(figure.name), escaped(figure.title), figure.panels.empty() ? "" : picture_of(figure),
      escaped(figure.caption), escaped(tree_in_use(figure, session)),
      escaped(command_of(paper, figure, session)), escaped(figure.path));
  for (const Claim& claim : figure.claims) html += section_of(paper, claim);
  return html;
}

}  // namespace

std::string make_report(std::span<const Paper> papers, Session& session) {
  std::string html = fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "<title>Hebbline: what reproduces</title><style>{}</style></head><body>\n"
      "<h1>What reproduces</h1><p class=\"quiet\">Hebbline {}, seed {}</p>\n{}",
      kStyle, version(), session.experiment.seed, tally_of(papers));
  for (const Paper& paper : papers) html += index_of(paper);
  html += fmt::format("<p class=\"quiet\">{}</p>\n", kLegend);
  for (const Paper& paper : papers) {
    html += fmt::format(
        "<h2 class=\"paper\" id=\"{}\">{}</h2><p class=\"quiet\">{}</p>\n", escaped(paper.name),
        escaped(paper.title.empty() ? paper.name : paper.title), escaped(paper.citation));
    std::vector<std::string> sections(paper.figures.size());
    parallel_for(sections.size(), [&](std::size_t index) {
      session.progress.advance(0);
      sections[index] = section_of(paper, paper.figures[index], session);
    });
    html += join(sections, "");
  }
  return html + "</body></html>\n";
}

}  // namespace hebbline::reproduce

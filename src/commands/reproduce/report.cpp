#include "commands/reproduce/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <filesystem>

#include "commands/reproduce/report_style.hpp"
#include "commands/reproduce/runs.hpp"
#include "commands/reproduce/scorecard.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "engine/session.hpp"
#include "plot/render.hpp"

namespace hebbline::reproduce {
namespace {

constexpr std::string_view kOpening =
    "Each claim is scored twice: <b>from the text</b>, with the paper as it is written, and <b>as "
    "reconstructed</b>, with the values that we infer its authors ran. The criteria are the "
    "same. A <b>calibration</b> helped to choose a value or a reading, so it is weaker evidence "
    "than a <b>prediction</b>.";

constexpr std::string_view kLegend =
    "Everything was computed for this page. The marks are the verdicts as reconstructed: ✓ "
    "reproduced, ~ partly, ✗ not; * is a calibration. A claim is reproduced if all its checks are "
    "met, not reproduced if all are missed, and otherwise partly reproduced. A published number is "
    "<em>near</em> within three times its tolerance. Checks in italics do not count. Panels show "
    "the reconstruction unless they say otherwise, and an error is the root mean square distance "
    "from the published points.";

std::string escaped(std::string_view text) {
  std::string safe;
  for (const char letter : text) {
    const bool is_markup = std::string_view("&<>\"'").find(letter) != std::string_view::npos;
    safe += is_markup ? fmt::format("&#{};", static_cast<int>(letter)) : std::string(1, letter);
  }
  return safe;
}

/// A README sets code between backticks.
std::string with_code(std::string_view markdown) {
  std::string html;
  bool is_code = false;
  for (const char letter : escaped(markdown)) {
    if (letter == '`') is_code = !is_code;
    html += letter != '`' ? std::string(1, letter) : is_code ? "<code>" : "</code>";
  }
  return is_code ? html + "</code>" : html;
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
std::string picture_of(const Figure& figure, const std::string& title) {
  std::string address;
  for (const char letter : figure_svg(figure)) {
    if (letter == '\n' || letter == '\t' || letter == ' ') {
      if (!address.ends_with(' ')) address += ' ';
    } else if (std::string_view("%#\"&<>").find(letter) != std::string_view::npos) {
      address += fmt::format("%{:02X}", static_cast<int>(letter));
    } else {
      address += letter;
    }
  }
  return fmt::format(R"(<div class="picture"><img alt="{}" src="data:image/svg+xml,{}"></div>)",
                     escaped(title), address);
}

std::string chip(Verdict verdict, std::string_view text) {
  return fmt::format(R"(<span class="chip v{}">{}</span>)", static_cast<int>(verdict), text);
}

std::string anchor_of(const Paper& paper, const Claim& claim) {
  return escaped(paper.name + "-" + claim.id);
}

std::string tally_row(const std::string& name, std::span<const Paper> papers) {
  std::string html = fmt::format("<tr><td>{}</td>", name);
  for (const Reading reading : kReadings) {
    const auto with = [&](Verdict verdict, std::string_view kind = {}) {
      return count(papers, reading, verdict, kind);
    };
    html += fmt::format(
        R"(<td class="first"><b>{}</b> <span class="quiet">({} + {})</span></td><td>{}</td><td>{}</td>)",
        with(Verdict::reproduced), with(Verdict::reproduced, "prediction"),
        with(Verdict::reproduced, "calibration"), with(Verdict::partly),
        with(Verdict::not_reproduced));
  }
  return html + "</tr>\n";
}

std::string tally_of(std::span<const Paper> papers) {
  std::string html = fmt::format(
      R"(<div class="wide"><table class="tally"><tr><th></th><th colspan="3" class="first">From the text</th>)"
      R"(<th colspan="3" class="first">As reconstructed</th></tr><tr class="kinds"><td></td>{0}{0}</tr>)",
      R"(<th class="first">reproduced (predicted + calibrated)</th><th>partly</th><th>not</th>)");
  for (const Paper& paper : papers) {
    html += tally_row(fmt::format(R"(<a href="#{0}">{0}</a>)", escaped(paper.name)), {&paper, 1});
  }
  return html + tally_row("All claims", papers) + "</table></div>\n";
}

/// The claim's id and verdict, as a link to its checks.
std::string mark_of(const Paper& paper, const Claim& claim) {
  constexpr std::array kSigns{"✓", "~", "✗"};
  const Score& score = claim[Reading::reconstructed];
  const auto verdict = static_cast<std::size_t>(score.verdict);
  return fmt::format(R"(<a class="chip v{}" href="#{}" title="{}">{}{} {}</a>)", verdict,
                     anchor_of(paper, claim), escaped(claim.statement), escaped(claim.id),
                     score.kind == "calibration" ? "*" : "", kSigns.at(verdict));
}

std::string heading_of(const Paper& paper) {
  return escaped(paper.title.empty() ? paper.name : paper.title);
}

/// The paper at a glance.
std::string overview_of(const Paper& paper) {
  const Figure figure{.panels = overview_panels(paper), .columns = 3};
  std::string html = fmt::format(
      R"(<div class="overview head"><h3>{}</h3><p class="quiet">{}</p>{}<div class="chips">)",
      heading_of(paper), escaped(paper.citation),
      figure.panels.empty() ? "" : picture_of(figure, paper.name + " at a glance"));
  for (const Claim* claim : paper.claims()) html += mark_of(paper, *claim);
  return html + "</div></div>\n";
}

std::string failures_of(const Paper& paper) {
  std::string rows;
  for (const Claim* claim : paper.claims()) {
    if ((*claim)[Reading::reconstructed].verdict == Verdict::reproduced) continue;
    rows += fmt::format("<tr><td>{}</td><td>{}</td><td>{}</td></tr>\n", mark_of(paper, *claim),
                        escaped(claim->statement), escaped(claim->reason));
  }
  if (rows.empty()) return {};
  return R"(<table class="failures"><tr><th></th><th>What does not hold</th><th>Why</th></tr>)" +
         rows + "</table>\n";
}

std::string row_of(const Finding& text, const Finding& rebuilt) {
  const auto ours = [](const Finding& finding) {
    return chip(finding.verdict, result_of(finding.verdict)) + escaped(finding.ours);
  };
  std::string published = escaped(text.published);
  std::string reconstructed = ours(rebuilt);
  if (rebuilt.against_text) {
    published += fmt::format(" in the text, <b>{} in the figure</b>", escaped(rebuilt.published));
    reconstructed += fmt::format(R"(<br><span class="aside">against the text: {}</span>)",
                                 result_of(*rebuilt.against_text));
  }
  return fmt::format(
      R"(<tr{}><td>{}</td><td data-is="Published">{}</td><td data-is="Criterion">{}</td>)"
      R"(<td data-is="From the text">{}</td><td data-is="As reconstructed">{}</td></tr>)",
      text.counts ? "" : R"( class="aside")", escaped(text.what), published,
      escaped(text.criterion), ours(text), reconstructed);
}

std::string section_of(const Paper& paper, const Claim& claim) {
  const auto& [text, rebuilt] = claim.scores;
  std::string html =
      fmt::format(R"(<div class="claim" id="{}"><p><b>{}</b> {}<br>)", anchor_of(paper, claim),
                  escaped(claim.id), escaped(claim.statement));
  for (const Reading reading : kReadings) {
    const Score& score = claim[reading];
    html += fmt::format(R"({} <span class="quiet">{} ({}{})</span> )",
                        chip(score.verdict, name_of(score.verdict)), name_of(reading), score.kind,
                        score.is_against_figure()
                            ? "; scored against the figure, which differs from the text"
                            : "");
  }
  html +=
      "</p><table><thead><tr><th>Check</th><th>Published</th><th>Criterion</th>"
      "<th>Ours, from the text</th><th>Ours, as reconstructed</th></tr></thead>\n";
  for (std::size_t k = 0; k < text.findings.size(); ++k) {
    html += row_of(text.findings[k], rebuilt.findings[k]);
  }
  html += "</table>";
  if (rebuilt.verdict != Verdict::reproduced && !claim.reason.empty()) {
    html += fmt::format("<p><b>Why:</b> {}</p>", escaped(claim.reason));
  }
  const std::string remarks =
      fmt::format("{} {} {}", text.incomplete,
                  rebuilt.incomplete == text.incomplete ? "" : rebuilt.incomplete, claim.note);
  if (!trim(remarks).empty())
    html += fmt::format("<p class=\"quiet\">{}</p>", escaped(trim(remarks)));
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
      "<p class=\"quiet\">The experiments and criteria are in {}.{}</p>\n",
      escaped(figure.name), escaped(figure.title),
      figure.panels.empty() ? "" : picture_of(figure.draw(), figure.name + ": " + figure.title),
      escaped(figure.caption), escaped(tree_in_use(figure, session)),
      escaped(command_of(paper, figure, session)), escaped(figure.path),
      escaped(figure.digitised.source));
  for (const Claim& claim : figure.claims) html += section_of(paper, claim);
  return html;
}

}  // namespace

std::string make_report(std::span<const Paper> papers, Session& session) {
  std::string html = fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "<title>Hebbline: what reproduces</title><style>{}</style></head><body>\n"
      "<h1>What reproduces</h1><p class=\"quiet\">Hebbline {}, seed {}</p><p>{}</p>\n{}",
      kReportStyle, version(), session.experiment.seed, kOpening, tally_of(papers));
  for (const Paper& paper : papers) html += overview_of(paper);
  html += fmt::format("<p class=\"quiet\">{}</p>\n", kLegend);
  for (const Paper& paper : papers) {
    html +=
        fmt::format("<h2 class=\"paper\" id=\"{}\">{}</h2><p class=\"quiet\">{}</p><p>{}</p>\n{}",
                    escaped(paper.name), heading_of(paper), escaped(paper.citation),
                    with_code(paper.reconstruction), failures_of(paper));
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

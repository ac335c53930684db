// Runs the figures of published papers, and scores their claims.

#include <array>

#include "commands/reproduce/report.hpp"
#include "commands/reproduce/runs.hpp"
#include "core/fail.hpp"
#include "engine/session.hpp"

namespace hebbline {
namespace reproduce {
namespace {

constexpr std::string_view kExamples = R"(  Every figure and claim of the four papers, on one page:
    hebbline reproduce --report report.html
  One figure, and the checks behind its verdicts:
    hebbline reproduce kumar2011 --figure 2 --checks --plot fig2.png
  Another reading of a paper:
    hebbline reproduce lee2009 --set glu_mode=paired
  Your changed copy of a figure file, or a folder of them:
    hebbline reproduce my_figure.toml --plot my_figure.png)";

class TextRows {
 public:
  TextRows(std::initializer_list<const char*> names) {
    for (const char* name : names) {
      table.columns.push_back({name, Column::Kind::text, "", table.columns.size() < 2});
    }
  }

  void add(std::initializer_list<std::string> cells) {
    auto column = table.columns.begin();
    for (const std::string& cell : cells) (column++)->texts.push_back(cell);
  }

  Table table;
};

Table claim_rows(std::span<const Paper> papers) {
  TextRows rows{"paper", "claim", "figure", "published", "ours", "verdict", "kind", "statement"};
  for (const Paper& paper : papers) {
    for (const Claim* claim : paper.claims()) {
      rows.add({paper.name, claim->id, claim->figure, claim->summary(&Finding::published),
                claim->summary(&Finding::ours), name_of(claim->verdict), claim->kind,
                claim->statement});
    }
  }
  return rows.table;
}

Table check_rows(std::span<const Paper> papers) {
  TextRows rows{"paper", "claim", "check", "published", "ours", "criterion", "result", "counts"};
  for (const Paper& paper : papers) {
    for (const Claim* claim : paper.claims()) {
      for (const Finding& finding : claim->findings) {
        rows.add({paper.name, claim->id, finding.what, finding.published, finding.ours,
                  finding.criterion, finding.result(), finding.counts ? "yes" : "no"});
      }
    }
  }
  return rows.table;
}

Figure tally_figure(std::span<const Paper> papers) {
  constexpr std::array kGreenOrangeRed{2, 4, 1};
  Panel panel{.y = {"Claims"}};
  for (const Paper& paper : papers) panel.x.categories.push_back(paper.name);
  for (const Verdict verdict : kVerdicts) {
    Series bars{.label = name_of(verdict),
                .style = Series::Style::bars,
                .colour = kGreenOrangeRed.at(static_cast<std::size_t>(verdict))};
    for (const Paper& paper : papers) {
      bars.x.push_back(static_cast<double>(bars.x.size()));
      bars.y.push_back(static_cast<double>(paper.count(verdict)));
    }
    panel.series.push_back(std::move(bars));
  }
  return {.panels = {panel}};
}

void run_reproduce(Session& session) {
  std::vector<Paper> papers = choose_papers(session);
  const bool is_one_figure = papers.size() == 1 && papers[0].figures.size() == 1;
  FigureFile& first = papers[0].figures[0];
  std::string tree;
  for (const Paper& paper : papers) {
    for (const FigureFile& figure : paper.figures) {
      if (tree.empty()) tree = tree_in_use(figure, session);
    }
  }
  if (session.options.has("morphology") && tree.empty()) {
    fail("none of these figures uses the CA1 cell. Leave out --morphology.");
  }
  if (session.options.has("run")) {
    if (!is_one_figure) fail("--run names a run of one figure. Pick that with --figure.");
    if (session.options.flag("checks"))
      fail("--run and --checks ask for different tables. Choose one.");
    return session.output.add_rows(run_one(first, session.options.text("run"), session));
  }

  run_figures(papers, session);
  for (Paper& paper : papers) {
    for (FigureFile& figure : paper.figures) {
      for (Claim& claim : figure.claims) claim.score(figure.results);
    }
  }
  session.output.add_rows(session.options.flag("checks") ? check_rows(papers) : claim_rows(papers));
  if (session.output.draws()) {
    session.output.set_figure(is_one_figure && !first.panels.empty() ? first.draw()
                                                                     : tally_figure(papers));
    session.output.set_document(make_report(papers, session));
  }
  if (!tree.empty()) session.progress.note(tree);
  session.progress.note(fmt::format(
      "{} reproduced, {} partly, {} not reproduced.", count(papers, Verdict::reproduced),
      count(papers, Verdict::partly), count(papers, Verdict::not_reproduced)));
}

}  // namespace
}  // namespace reproduce

Command reproduce_command() {
  using Kind = Option::Kind;
  return {
      .name = "reproduce",
      .summary = "Redraw the figures of published papers and score their claims",
      .examples = reproduce::kExamples,
      .takes = {.settings = true},
      .options = {{.name = "paper",
                   .kind = Kind::path,
                   .placeholder = "[PAPER|FOLDER]",
                   .help = "One of 'hebbline list papers', or your own figure files",
                   .is_positional = true},
                  {"figure", Kind::text, "NUMBER", "Only this figure of the paper"},
                  {"checks", Kind::flag, "", "A row for each check of a claim, with its criterion"},
                  {"run", Kind::text, "NAME",
                   "The table of one of a figure's runs, in place of claims"},
                  {"morphology", Kind::path, "FILE", "An SWC file for the CA1 cell"}},
      .run = reproduce::run_reproduce,
      .document = ".html"};
}

}  // namespace hebbline

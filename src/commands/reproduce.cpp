// Runs the figures of published papers, and scores their claims.

#include <algorithm>
#include <array>

#include "commands/reproduce/report.hpp"
#include "commands/reproduce/runs.hpp"
#include "commands/reproduce/scorecard.hpp"
#include "core/fail.hpp"
#include "engine/session.hpp"

namespace hebbline {
namespace reproduce {
namespace {

constexpr std::string_view kExamples = R"(  Every figure and claim of the four papers, on one page:
    hebbline reproduce --report report.html
  One figure, and the checks behind its verdicts:
    hebbline reproduce kumar2011 --figure 2 --checks --plot fig2.png
  How far our curves lie from the published points:
    hebbline reproduce kumar2011 --errors
  Another reading of a paper:
    hebbline reproduce lee2009 --set glu_mode=paired
  Your changed copy of a figure file, or a folder of them:
    hebbline reproduce my_figure.toml --plot my_figure.png)";

void run_reproduce(Session& session) {
  const Options& options = session.options;
  const std::array tables{options.has("run"), options.flag("checks"), options.flag("errors")};
  if (std::count(tables.begin(), tables.end(), true) > 1) {
    fail("--run, --checks and --errors ask for different tables. Choose one.");
  }
  std::vector<Paper> papers = choose_papers(session);
  const bool is_one_figure = papers.size() == 1 && papers[0].figures.size() == 1;
  FigureFile& first = papers[0].figures[0];
  std::string tree;
  for (const Paper& paper : papers) {
    for (const FigureFile& figure : paper.figures) {
      if (tree.empty()) tree = tree_in_use(figure, session);
    }
  }
  if (options.has("morphology") && tree.empty()) {
    fail("none of these figures uses the CA1 cell. Leave out --morphology.");
  }
  if (options.has("run")) {
    if (!is_one_figure) fail("--run names a run of one figure. Pick that with --figure.");
    return session.output.add_rows(run_one(first, options.text("run"), session));
  }

  const bool wants_errors = options.flag("errors");
  const bool draws = session.output.draws();
  const Needs needs{.claims = draws || !wants_errors, .panels = draws, .comparisons = wants_errors};
  run_figures(papers, needs, session);
  session.output.add_rows(wants_errors             ? error_rows(papers)
                          : options.flag("checks") ? check_rows(papers)
                                                   : claim_rows(papers));
  if (draws) {
    session.output.set_figure(is_one_figure && !first.panels.empty() ? first.draw()
                                                                     : overview(papers));
    session.output.set_document(make_report(papers, session));
  }
  if (!tree.empty()) session.progress.note(tree);
  if (!needs.claims) return;
  for (const Reading reading : kReadings) session.progress.note(tally_in_words(papers, reading));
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
                  {"errors", Kind::flag, "", "A row for each curve that has published points"},
                  {"run", Kind::text, "NAME",
                   "The table of one of a figure's runs, in place of claims"},
                  {"morphology", Kind::path, "FILE", "An SWC file for the CA1 cell"}},
      .run = reproduce::run_reproduce,
      .document = ".html"};
}

}  // namespace hebbline

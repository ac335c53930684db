#include "commands/reproduce/scorecard.hpp"

#include <fmt/format.h>

#include <array>

namespace hebbline::reproduce {
namespace {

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

/// For one paper, a group of bars for each reading; for several, a group for each paper.
Panel tally_panel(std::span<const Paper> papers, std::span<const Reading> readings) {
  constexpr std::array kGreenOrangeRed{2, 4, 1};
  const bool is_one = papers.size() == 1;
  Panel panel{.title = is_one ? "Verdicts" : "Verdicts " + name_of(readings[0]), .y = {"Claims"}};
  for (const Verdict verdict : kVerdicts) {
    Series bars{.label = name_of(verdict),
                .style = Series::Style::bars,
                .colour = kGreenOrangeRed.at(static_cast<std::size_t>(verdict))};
    panel.x.categories.clear();
    for (const Paper& paper : papers) {
      for (const Reading reading : readings) {
        panel.x.categories.push_back(is_one ? name_of(reading) : paper.name);
        bars.x.push_back(static_cast<double>(bars.x.size()));
        bars.y.push_back(static_cast<double>(count({&paper, 1}, reading, verdict)));
      }
    }
    panel.series.push_back(std::move(bars));
  }
  return panel;
}

}  // namespace

std::size_t count(std::span<const Paper> papers, Reading reading, Verdict verdict,
                  std::string_view kind) {
  std::size_t total = 0;
  for (const Paper& paper : papers) {
    for (const Claim* claim : paper.claims()) {
      const Score& score = (*claim)[reading];
      if (score.verdict == verdict && (kind.empty() || score.kind == kind)) ++total;
    }
  }
  return total;
}

std::string tally_in_words(std::span<const Paper> papers, Reading reading) {
  const auto with = [&](Verdict verdict, std::string_view kind = {}) {
    return count(papers, reading, verdict, kind);
  };
  return fmt::format(
      "{}: {} reproduced ({} predicted, {} calibrated), {} partly, {} not reproduced.",
      name_of(reading), with(Verdict::reproduced), with(Verdict::reproduced, "prediction"),
      with(Verdict::reproduced, "calibration"), with(Verdict::partly),
      with(Verdict::not_reproduced));
}

Table claim_rows(std::span<const Paper> papers) {
  TextRows rows{"paper",
                "claim",
                "figure",
                "published",
                "ours",
                "verdict",
                "kind",
                "statement",
                "verdict_reconstructed",
                "kind_reconstructed",
                "published_reconstructed",
                "ours_reconstructed",
                "scored_against",
                "reason"};
  for (const Paper& paper : papers) {
    for (const Claim* claim : paper.claims()) {
      const auto& [text, rebuilt] = claim->scores;
      rows.add({paper.name, claim->id, claim->figure, text.summary(&Finding::published),
                text.summary(&Finding::ours), name_of(text.verdict), text.kind, claim->statement,
                name_of(rebuilt.verdict), rebuilt.kind, rebuilt.summary(&Finding::published),
                rebuilt.summary(&Finding::ours), rebuilt.is_against_figure() ? "figure" : "text",
                rebuilt.verdict == Verdict::reproduced ? "" : claim->reason});
    }
  }
  return rows.table;
}

Table check_rows(std::span<const Paper> papers) {
  TextRows rows{"paper",
                "claim",
                "check",
                "published",
                "ours",
                "criterion",
                "result",
                "counts",
                "drawn",
                "ours_reconstructed",
                "result_reconstructed"};
  for (const Paper& paper : papers) {
    for (const Claim* claim : paper.claims()) {
      for (std::size_t k = 0; k < (*claim)[Reading::text].findings.size(); ++k) {
        const Finding& text = (*claim)[Reading::text].findings[k];
        const Finding& rebuilt = (*claim)[Reading::reconstructed].findings[k];
        rows.add({paper.name, claim->id, text.what, text.published, text.ours, text.criterion,
                  result_of(text.verdict), text.counts ? "yes" : "no",
                  rebuilt.against_text ? rebuilt.published : "", rebuilt.ours,
                  result_of(rebuilt.verdict)});
      }
    }
  }
  return rows.table;
}

Table error_rows(std::span<const Paper> papers) {
  TextRows rows{"paper", "panel", "series", "kind", "unit"};
  Column points{"points", Column::Kind::count};
  Column errors{"error"};
  for (const Paper& paper : papers) {
    for (const FigureFile& figure : paper.figures) {
      for (const auto& [panel, series, label, kind, unit, distance] : figure.compare()) {
        rows.add({paper.name, panel, series, kind, unit});
        points.numbers.push_back(static_cast<double>(distance.points));
        errors.numbers.push_back(distance.root_mean_square());
      }
    }
  }
  std::vector<Column>& columns = rows.table.columns;
  columns.insert(columns.end() - 1, {points, errors});
  return rows.table;
}

std::vector<Panel> overview_panels(const Paper& paper) {
  std::vector<Panel> panels;
  for (const FigureFile& figure : paper.figures) {
    for (const PanelPlan& plan : figure.panels) {
      if (plan.overview_title().empty()) continue;
      Panel& panel = panels.emplace_back(plan(figure.results, figure.digitised));
      panel.title = plan.overview_title();
      panel.height = 1.1;
    }
  }
  return panels;
}

Figure overview(std::span<const Paper> papers) {
  Figure figure;
  for (const Paper& paper : papers) {
    for (Panel& panel : overview_panels(paper)) {
      if (papers.size() > 1) panel.title = fmt::format("{}, {}", paper.name, panel.title);
      figure.panels.push_back(std::move(panel));
    }
  }
  const std::size_t together = papers.size() == 1 ? kReadings.size() : 1;
  for (std::size_t first = 0; first < kReadings.size(); first += together) {
    figure.panels.push_back(tally_panel(papers, std::span(kReadings).subspan(first, together)));
  }
  figure.columns = figure.panels.size() > 4 ? 3 : 2;
  return figure;
}

}  // namespace hebbline::reproduce

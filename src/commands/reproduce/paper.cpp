#include "commands/reproduce/paper.hpp"

#include <algorithm>
#include <filesystem>
#include <set>
#include <tuple>

#include "core/embedded.hpp"
#include "core/fail.hpp"
#include "core/text.hpp"
#include "engine/session.hpp"
#include "system/file.hpp"

namespace hebbline::reproduce {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kShelf = "papers/";
constexpr std::string_view kCover = "README.md";
constexpr std::string_view kDigits = "0123456789";

/// Orders names such as fig2 and fig10 by their last number.
bool comes_before(const std::string& a, const std::string& b) {
  const auto parts = [](const std::string& name) {
    const std::size_t start = name.find_last_not_of(kDigits) + 1;
    return std::tuple(name.substr(0, start), name.size(), name);
  };
  return parts(a) < parts(b);
}

std::string stem_of(const FigureFile& figure) { return fs::path(figure.path).stem(); }

void add_file(Paper& paper, const std::string& path, const std::string& bytes,
              std::span<const Setting> settings) {
  if (fs::path(path).filename() == kCover) {
    const std::size_t end = std::min(bytes.find('\n'), bytes.size());
    paper.title = trim(bytes.substr(0, end).erase(0, bytes.find_first_not_of('#')));
    const std::string_view rest = trim(std::string_view(bytes).substr(end));
    paper.citation = split(rest, '\n').front();
    paper.reconstruction = unwrapped(rest.substr(paper.citation.size()));
    return;
  }
  const Node table = parse_toml(bytes, path);
  // Other files, such as a fitted rule that a figure uses, may share the folder.
  if (table.find("figure") == nullptr) return;
  const FigureFile figure(table, settings);
  const auto later = std::find_if(paper.figures.begin(), paper.figures.end(), [&](auto& other) {
    return comes_before(stem_of(figure), stem_of(other));
  });
  paper.figures.insert(later, figure);
}

/// The folder's files and folders, by name. Those that a stored result carries count too.
std::set<std::string> entries_of(const std::string& folder, const Session& session) {
  std::set<std::string> names;
  for (const auto& [path, bytes] : session.experiment.files) {
    const fs::path inner = fs::path(path).lexically_relative(folder);
    if (!inner.empty() && *inner.begin() != ".." && inner != ".") names.insert(*inner.begin());
  }
  std::error_code ignored;
  if (!names.empty()) return names;
  for (const fs::directory_entry& entry :
       fs::directory_iterator(session.inputs.path(folder), ignored)) {
    const std::string name = entry.path().filename();
    if (!name.starts_with('.')) names.insert(name);
  }
  return names;
}

Paper read_paper(const fs::path& folder, const std::set<std::string>& names, Session& session) {
  const fs::path whole = fs::absolute(session.inputs.path(folder / "x")).lexically_normal();
  Paper paper{whole.parent_path().filename()};
  for (const std::string& name : names) {
    if (name != kCover && extension_of(name) != ".toml") continue;
    const std::string path = folder / name;
    add_file(paper, path, session.inputs.embed(path), session.experiment.settings);
  }
  for (FigureFile& figure : paper.figures) {
    for (auto& [name, run] : figure.runs) run.experiment.directory = session.inputs.path(folder);
  }
  return paper;
}

/// From one figure file, a folder of them, or a folder of such folders.
std::vector<Paper> papers_on_disk(const std::string& name, Session& session) {
  const fs::path path(name);
  std::vector<Paper> papers;
  if (extension_of(name) == ".toml") {
    papers.push_back(read_paper(path.parent_path(), {path.filename()}, session));
  } else {
    const std::set<std::string> entries = entries_of(name, session);
    if (entries.empty()) {
      fail("{} is not a paper, nor a folder of figure files. {}", quote(name),
           suggest(name, built_in_papers()));
    }
    papers.push_back(read_paper(path, entries, session));
    for (const std::string& entry : papers[0].figures.empty() ? entries : std::set<std::string>()) {
      papers.push_back(read_paper(path / entry, entries_of(path / entry, session), session));
    }
  }
  std::erase_if(papers, [](const Paper& paper) { return paper.figures.empty(); });
  if (papers.empty()) {
    fail("{} has no [figure] table to reproduce. Start from a copy of a file in papers/.",
         quote(name));
  }
  return papers;
}

/// "4", "4A" and "fig4" all name fig4.toml.
void keep_figure(Paper& paper, const std::string& wanted) {
  std::string stem = lower_case(trim(wanted));
  if (stem.find_first_of(kDigits) == 0)
    stem = "fig" + stem.substr(0, stem.find_last_of(kDigits) + 1);
  std::vector<std::string> known;
  for (const FigureFile& figure : paper.figures) {
    const std::string own = stem_of(figure);
    known.push_back(own.starts_with("fig") ? own.substr(3) : own);
  }
  std::erase_if(paper.figures, [&](auto& figure) { return lower_case(stem_of(figure)) != stem; });
  if (paper.figures.empty()) {
    fail("{} has no figure {}. Choose from: {}.", paper.name, quote(wanted), join(known));
  }
}

/// From the paper of that name that is built in, or else from a table beside the figure's file.
void read_points(FigureFile& figure, Session& session) {
  if (figure.points.empty()) return;
  const std::string built_in = fmt::format("{}{}/digitised.csv", kShelf, figure.points);
  for (const auto& [path, bytes] : embedded_files()) {
    if (path != built_in) continue;
    figure.digitised = Digitised::parse(std::string(bytes), built_in);
    return;
  }
  const std::string path = fs::path(figure.path).parent_path() / figure.points;
  figure.digitised = Digitised::parse(session.inputs.embed(path), path);
}

}  // namespace

std::vector<const Claim*> Paper::claims() const {
  std::vector<const Claim*> all;
  for (const FigureFile& figure : figures) {
    for (const Claim& claim : figure.claims) all.push_back(&claim);
  }
  std::stable_sort(all.begin(), all.end(),
                   [](const Claim* a, const Claim* b) { return comes_before(a->id, b->id); });
  return all;
}

std::vector<std::string> built_in_papers() {
  std::vector<std::string> names;
  for (const auto& [path, bytes] : embedded_files()) {
    const std::vector<std::string_view> parts = split(path, '/');
    if (path.starts_with(kShelf) && parts.size() == 3 && parts[2] == kCover) {
      names.emplace_back(parts[1]);
    }
  }
  return names;
}

Paper built_in_paper(const std::string& name, std::span<const Setting> settings) {
  Paper paper{.name = name, .is_built_in = true};
  const std::string folder = fmt::format("{}{}/", kShelf, name);
  for (const auto& [path, bytes] : embedded_files()) {
    if (path.starts_with(folder) && (path.ends_with(".toml") || path.ends_with(kCover))) {
      add_file(paper, std::string(path), std::string(bytes), settings);
    }
  }
  return paper;
}

std::vector<Paper> choose_papers(Session& session) {
  const std::string wanted = session.options.text("paper");
  std::vector<Paper> papers;
  for (const std::string& name : built_in_papers()) {
    if (session.options.has("paper") && name != wanted) continue;
    papers.push_back(built_in_paper(name, session.experiment.settings));
  }
  if (papers.empty()) papers = papers_on_disk(wanted, session);
  for (Paper& paper : papers) {
    for (FigureFile& figure : paper.figures) read_points(figure, session);
  }
  if (!session.options.has("figure")) return papers;
  if (papers.size() > 1) {
    fail("--figure needs one paper. Write, for instance: hebbline reproduce {} --figure 2",
         papers[0].name);
  }
  keep_figure(papers[0], session.options.text("figure"));
  return papers;
}

}  // namespace hebbline::reproduce

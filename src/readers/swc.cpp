#include "readers/swc.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <unordered_map>
#include <utility>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/text/text_dialect.hpp"
#include "formats/text/text_table.hpp"

namespace hebbline {
namespace {

constexpr auto kNone = static_cast<std::size_t>(-1);
constexpr double kSoma = 1, kAxon = 2, kBasal = 3, kApical = 4;
constexpr double kSmallestRadiusUm = 1e-6;
constexpr double kLargestUm = 1e9;

/// What tools call each column, in the standard order.
constexpr auto kHeadings = std::to_array<std::string_view>(
    {"id n index sample sample_id sample_number node_id point_no",
     "type t label structure structure_id structure_identifier", "x", "y", "z", "radius r",
     "parent p pid parent_id parent_sample"});
using FieldPlaces = std::array<std::size_t, kHeadings.size()>;

std::size_t field_named(const Heading& heading) {
  for (std::size_t field = 0; field < kHeadings.size(); ++field) {
    const auto names = words(kHeadings[field]);
    if (std::find(names.begin(), names.end(), heading.name) != names.end()) return field;
  }
  return kNone;
}

/// The standard order, unless a header names all seven.
FieldPlaces find_fields(const TextTable& table) {
  FieldPlaces columns{};
  columns.fill(kNone);
  for (std::size_t column = 0; column < table.header().size(); ++column) {
    const std::size_t field = field_named(table.header()[column]);
    if (field != kNone && columns[field] == kNone) columns[field] = column;
  }
  const bool names_all = std::find(columns.begin(), columns.end(), kNone) == columns.end();
  return names_all ? columns : FieldPlaces{0, 1, 2, 3, 4, 5, 6};
}

struct Line {
  std::size_t number;
  double id, type, parent_id;
  /// Its parent is an index into the lines, or kNone.
  SwcPoint point;
  std::vector<std::size_t> neighbours = {};
};

Line read_line(const TextTable& table, const TextTable::Row& row, const FieldPlaces& columns) {
  if (row.size() < columns.size()) {
    fail(
        "{} has {} of the 7 columns of an SWC file: id, type, x, y, z, radius, parent. Complete "
        "the line or remove it.",
        table.where(row), row.size());
  }
  std::array<double, kHeadings.size()> fields{};
  for (std::size_t k = 0; k < fields.size(); ++k) fields[k] = table.number(row, columns[k]);
  const auto [id, type, x, y, z, radius, parent] = fields;
  for (const double whole : {id, type, parent}) {
    if (whole == std::round(whole) && std::abs(whole) < 0x1p53) continue;
    fail(
        "{}: id, type and parent must be whole numbers of up to 15 digits, and {} is not. Check "
        "the order of the columns: id, type, x, y, z, radius, parent.",
        table.where(row), whole);
  }
  if (std::max({std::abs(x), std::abs(y), std::abs(z), radius}) > kLargestUm) {
    fail("{}: a coordinate or radius is beyond {:g} um. Give them in micrometres.",
         table.where(row), kLargestUm);
  }
  using Type = SwcPoint::Type;
  const Type kind = type == kSoma ? Type::soma : type == kApical ? Type::apical : Type::basal;
  return {row.line(), id, type, parent, {kind, x, y, z, radius, kNone}};
}

/// Other formats of morphologies, which would be refused for holding no points.
void refuse_other_formats(std::string_view bytes, const std::string& name) {
  const std::string_view head = bytes.substr(0, 1U << 14U);
  const auto has = [&](std::string_view mark) { return head.find(mark) != std::string_view::npos; };
  const char* const format =
      has("<neuroml") || has("<morphml") ? "NeuroML"
      : has("<mbf") || has("MicroBrightField") || has("(CellBody)") || has("(Dendrite)")
          ? "Neurolucida"
      : has("pt3dadd(") ? "NEURON's hoc"
                        : nullptr;
  // Converters keep the old file's first lines as comments.
  if (format == nullptr || trim(head).starts_with('#')) return;
  fail(
      "{} is in the format of {}. Convert it to SWC, as with MorphIO or NeuroMorpho.Org's xyz2swc.",
      quote(name), format);
}

/// The sphere that the points of a soma enclose, if they are a traced outline: thin, and not in a
/// line as the axis of a soma is.
std::optional<SwcPoint> sphere_of_outline(const std::vector<SwcPoint>& soma) {
  if (soma.size() < 4) return std::nullopt;
  const auto count = static_cast<double>(soma.size());
  SwcPoint centre{SwcPoint::Type::soma, 0, 0, 0, 0, 0};
  double thickness = 0;
  for (const SwcPoint& point : soma) {
    centre.x += point.x / count;
    centre.y += point.y / count;
    centre.z += point.z / count;
    thickness += point.radius / count;
  }
  for (const SwcPoint& point : soma) centre.radius += distance_um(point, centre) / count;
  const SwcPoint& tip = *std::max_element(soma.begin(), soma.end(), [&](auto& a, auto& b) {
    return distance_um(a, centre) < distance_um(b, centre);
  });
  const double reach = distance_um(tip, centre);
  double off_axis = 0;
  for (const SwcPoint& point : soma) {
    const double out = distance_um(point, centre);
    const double along =
        (out * out + reach * reach - std::pow(distance_um(point, tip), 2)) / (2 * reach);
    off_axis += std::sqrt(std::max(0.0, out * out - along * along)) / count;
  }
  if (!(off_axis > centre.radius / 4 && off_axis > 1.5 * thickness)) return std::nullopt;
  return centre;
}

class SwcReader {
 public:
  SwcReader(std::string bytes, const std::string& name, Progress& progress)
      : name_(quote(name)), progress_(progress) {
    refuse_other_formats(bytes, name);
    TextTable table(std::move(bytes), name,
                    [](const Heading& heading) { return field_named(heading) != kNone; });
    // No cell of an SWC file is empty or holds a space, so tabs and spaces may be mixed.
    if (table.separator() == '\t') table.set_separator(kBlanks);
    const FieldPlaces columns = find_fields(table);
    for (TextTable::Row row; table.next(row);) lines_.push_back(read_line(table, row, columns));
    if (lines_.empty()) fail("{} holds no points. Check that it is an SWC file.", name_);
    find_parents();
    refuse_cycles();
    settle_soma();
  }

  Swc neuron() {
    Swc swc{grow_from_soma(), lines_.size()};
    doubt_scale(swc.points);
    const Line* thin_axon = nullptr;
    for (const Line& line : lines_) {
      if (thin_axon == nullptr && line.type != kSoma && line.point.radius < kSmallestRadiusUm)
        thin_axon = &line;
      if (line.point.parent == kNone) continue;
      const Line& parent = lines_[line.point.parent];
      const double length_um = distance_um(line.point, parent.point);
      swc.total_length_um += length_um;
      if (line.type != kSoma && parent.type != kSoma) swc.neurite_length_um += length_um;
    }
    if (thin_axon != nullptr) {
      progress_.warn(
          fmt::format("{}: the radius is {}, which does no harm since the axon is left out.",
                      where(*thin_axon), thin_axon->point.radius));
    }
    return swc;
  }

 private:
  [[nodiscard]] std::string where(const Line& line) const {
    return fmt::format("{}, line {}", name_, line.number);
  }

  void find_parents() {
    std::unordered_map<double, std::size_t> index_of;
    for (std::size_t index = 0; index < lines_.size(); ++index) {
      const auto [first, is_new] = index_of.try_emplace(lines_[index].id, index);
      if (is_new) continue;
      fail("{}: the id {} was already used on line {}. Give each point its own.",
           where(lines_[index]), lines_[index].id, lines_[first->second].number);
    }
    // Some tools mark the root with parent 0.
    bool has_root =
        std::any_of(lines_.begin(), lines_.end(), [](const Line& l) { return l.parent_id < 0; });
    for (std::size_t index = 0; index < lines_.size(); ++index) {
      Line& line = lines_[index];
      if (line.parent_id < 0) continue;
      if (const auto parent = index_of.find(line.parent_id); parent != index_of.end()) {
        line.point.parent = parent->second;
        line.neighbours.push_back(parent->second);
        lines_[parent->second].neighbours.push_back(index);
      } else if (line.parent_id != 0 || std::exchange(has_root, true)) {
        fail("{}: the parent {} of point {} is missing. Add that point, or correct the parent.",
             where(line), line.parent_id, line.id);
      }
    }
  }

  void refuse_cycles() const {
    std::vector<std::size_t> reached_from(lines_.size(), kNone);
    for (std::size_t start = 0; start < lines_.size(); ++start) {
      std::size_t at = start;
      for (; at != kNone && reached_from[at] == kNone; at = lines_[at].point.parent) {
        reached_from[at] = start;
      }
      if (at == kNone || reached_from[at] != start) continue;
      fail(
          "{}: point {} is its own ancestor, so the parents form a cycle. Correct one of them; "
          "the root's parent is -1.",
          where(lines_[at]), lines_[at].id);
    }
  }

  /// A point of the soma, and the root if that is one.
  [[nodiscard]] std::size_t find_soma() const {
    std::size_t soma = kNone;
    for (std::size_t index = 0; index < lines_.size(); ++index) {
      if (lines_[index].type != kSoma) continue;
      if (lines_[index].point.parent == kNone) return index;
      soma = std::min(soma, index);
    }
    if (soma == kNone) fail("{} has no soma. Give its point or points type 1.", name_);
    return soma;
  }

  /// Finds an outline, and joins to the soma the trees that have a root of their own within it.
  void settle_soma() {
    const std::size_t first = find_soma();
    std::vector<SwcPoint> soma;
    for (const Line& line : lines_) {
      if (line.type == kSoma) soma.push_back(line.point);
    }
    outline_ = sphere_of_outline(soma);
    if (outline_) {
      soma = {*outline_};
      progress_.warn(
          fmt::format("{}: the soma is a traced outline, and was taken for a sphere of its mean "
                      "radius, {:.3g} um.",
                      name_, outline_->radius));
    }
    std::size_t own_root = first;
    while (lines_[own_root].point.parent != kNone) own_root = lines_[own_root].point.parent;
    std::size_t joined = 0;
    for (std::size_t index = 0; index < lines_.size(); ++index) {
      Line& root = lines_[index];
      if (root.point.parent != kNone || index == own_root) continue;
      // A tree is traced from the soma's surface, which is known only roughly.
      const auto is_near = [&](const SwcPoint& body) {
        return distance_um(root.point, body) <= 1.5 * body.radius;
      };
      if (std::none_of(soma.begin(), soma.end(), is_near)) continue;
      root.neighbours.push_back(first);
      lines_[first].neighbours.push_back(index);
      ++joined;
    }
    if (joined > 0)
      progress_.note(
          fmt::format("{}: the roots that lie at the soma ({}) were joined to it.", name_, joined));
  }

  void doubt_scale(const std::vector<SwcPoint>& points) const {
    double soma_um = 0;
    double reach_um = 0;
    for (const SwcPoint& point : points) {
      if (point.type == SwcPoint::Type::soma) soma_um = std::max(soma_um, 2 * point.radius);
      reach_um = std::max(reach_um, distance_um(point, points[0]));
    }
    if (soma_um > 1000) {
      fail(
          "{}: the soma would be {:g} um wide. If the file is in nanometres, convert it to "
          "micrometres.",
          name_, soma_um);
    }
    if (soma_um < 2 || soma_um > 100 || reach_um > 3000) {
      progress_.warn(
          fmt::format("{}: a soma {:.3g} um wide with dendrites that reach {:.4g} um is unlike a "
                      "neuron's. Check "
                      "that coordinates and radii are in micrometres.",
                      name_, soma_um, reach_um));
    }
  }

  /// Follows edges either way, since a tracing may begin at the tip of a dendrite.
  [[nodiscard]] std::vector<SwcPoint> grow_from_soma() const {
    struct Visit {
      std::size_t line, parent;
      bool is_in_axon;
    };
    std::vector<SwcPoint> points;
    std::vector<const Line*> lost;
    std::vector<bool> is_reached(lines_.size());
    for (std::vector<Visit> waiting{{find_soma(), 0, false}}; !waiting.empty();) {
      const auto [index, parent, is_below_axon] = waiting.back();
      waiting.pop_back();
      const Line& line = lines_[index];
      is_reached[index] = true;
      const bool is_in_axon = is_below_axon || line.type == kAxon;
      // By id, so that the order of the lines changes nothing.
      std::vector<std::size_t> next = line.neighbours;
      std::sort(next.begin(), next.end(),
                [&](auto a, auto b) { return lines_[a].id > lines_[b].id; });
      for (const std::size_t other : next) {
        if (!is_reached[other]) waiting.push_back({other, points.size(), is_in_axon});
      }
      if (is_in_axon && (line.type == kBasal || line.type == kApical)) lost.push_back(&line);
      if (is_in_axon) continue;
      const SwcPoint& point = line.type == kSoma && outline_ ? *outline_ : line.point;
      check_point(line, point, points.empty() || points[parent].type == SwcPoint::Type::soma);
      points.emplace_back(point).parent = parent;
      // Forks, ends and custom types say nothing of the tree that they are in.
      if (line.type != kSoma && line.type != kBasal &&
          points[parent].type == SwcPoint::Type::apical) {
        points.back().type = SwcPoint::Type::apical;
      }
    }
    for (std::size_t index = 0; index < lines_.size(); ++index) {
      const Line& line = lines_[index];
      if (!is_reached[index] && (line.type == kBasal || line.type == kApical))
        lost.push_back(&line);
      if (is_reached[index] || line.point.parent != kNone || line.type == kAxon) continue;
      fail(
          "{}: point {} is a second root, not connected to the soma. Give it a parent, or remove "
          "that piece.",
          where(line), line.id);
    }
    if (!lost.empty()) {
      progress_.warn(
          fmt::format("{}: points of dendrite ({}) grow from the axon, and were left out with it. "
                      "To keep them, "
                      "give type 3 to the points of type 2 between them and the soma.",
                      where(*lost[0]), lost.size()));
    }
    return points;
  }

  void check_point(const Line& line, const SwcPoint& point, bool is_on_soma) const {
    if (point.radius < kSmallestRadiusUm) {
      fail(
          "{}: point {} has a radius of {}, and no current passes a zero radius. Give it the "
          "radius that the {} has there.",
          where(line), line.id, point.radius, line.type == kSoma ? "soma" : "dendrite");
    }
    if (line.type == kSoma && !is_on_soma) {
      fail(
          "{}: point {} has type 1, but a dendrite lies between it and the soma. Correct its type.",
          where(line), line.id);
    }
  }

  std::string name_;
  Progress& progress_;
  std::vector<Line> lines_;
  std::optional<SwcPoint> outline_;
};

}  // namespace

Swc read_swc(std::string bytes, const std::string& name, Progress& progress) {
  return SwcReader(std::move(bytes), name, progress).neuron();
}

}  // namespace hebbline

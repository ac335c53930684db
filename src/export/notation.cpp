#include "export/notation.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "core/utf8.hpp"

namespace hebbline::exporting {

using equations::Op;

namespace {

/// Printing repeats what the graph shares, so a short rule can have a very long text.
constexpr std::size_t kLongestExpression = 4000;
constexpr std::size_t kCommentWidth = 96;

bool equals(const Term& term, double value) {
  return term->op == Op::number && term->constant == value;
}

/// Whether it is `low < high`.
bool orders(const Term& term, const Term& low, const Term& high) {
  return term->op == Op::less && term.operand(0).is(low) && term.operand(1).is(high);
}

bool is_minimum(const Term& term) {
  return term->op == Op::select && orders(term.operand(0), term.operand(1), term.operand(2));
}

std::string on_one_line(std::string_view text, bool only_ascii) {
  constexpr auto kPlain =
      std::to_array<std::pair<std::string_view, std::string_view>>({{"\u00e4", "ae"},
                                                                    {"\u00f6", "oe"},
                                                                    {"\u00fc", "ue"},
                                                                    {"\u00e9", "e"},
                                                                    {"\u00b5", "u"},
                                                                    {"\u03bc", "u"},
                                                                    {"\u2013", "-"}});
  std::string line;
  while (!text.empty()) {
    std::string_view letter = first_characters(text, 1);
    text.remove_prefix(std::max<std::size_t>(letter.size(), 1));
    const auto code = static_cast<unsigned char>(letter.empty() ? ' ' : letter[0]);
    if (code < 0x20 || code == 0x7F) letter = " ";
    // A backslash would join the next line in C, into which NMODL is copied.
    if (only_ascii && (code > 0x7F || code == '\\')) {
      const auto is_it = [&](const auto& entry) { return entry.first == letter; };
      const auto plain = std::find_if(kPlain.begin(), kPlain.end(), is_it);
      letter = plain != kPlain.end() ? plain->second : "_";
    }
    line += letter;
  }
  return line;
}

}  // namespace

bool Notation::is_among(std::string_view word, std::string_view list) {
  const std::vector<std::string_view> each = words(list);
  return std::find(each.begin(), each.end(), word) != each.end();
}

bool Notation::is_definition(const Term& term) const {
  return std::any_of(listing_.definitions.begin(), listing_.definitions.end(),
                     [&](const Named& each) { return each.value.is(term); });
}

std::string Notation::allowed(const std::string& name) const {
  return is_among(name, "inf t v_post v_late") ? name + "_" : name;
}

void Notation::choose_names() {
  std::vector<Named> all;
  for (const auto& each : listing_.parameters) all.push_back({each.written.name, each.slot});
  for (const auto& each : listing_.variables) all.push_back({each.name, each.value});
  all.insert(all.end(), listing_.definitions.begin(), listing_.definitions.end());
  const std::size_t lasting = all.size();
  for (const auto& handler : listing_.handlers) {
    for (const Statement& each : handler) all.push_back(each.target);
  }
  std::set<std::string> taken;
  // Locals of different handlers may share a name.
  std::map<std::string, std::string> locals;
  for (std::size_t k = 0; k < all.size(); ++k) {
    const std::string& written = all[k].name;
    if (names_.contains(all[k].value.id)) continue;
    std::string chosen = locals.contains(written) ? locals[written] : allowed(written);
    while (!locals.contains(written) &&
           (allowed(chosen) != chosen || !taken.insert(chosen).second)) {
      chosen = allowed(chosen) != chosen ? allowed(chosen) : fmt::format("{}_", chosen);
    }
    if (k >= lasting) locals.emplace(written, chosen);
    if (k < lasting && chosen != written)
      renamed_.push_back(fmt::format("{} is {}", written, chosen));
    names_.emplace(all[k].value.id, chosen);
  }
}

const std::string& Notation::name(const Term& named) {
  if (names_.empty()) choose_names();
  return names_.at(named.id);
}

std::string Notation::spare_name(std::string like) const {
  const auto has_it = [&](const auto& entry) { return entry.second == like; };
  while (std::any_of(names_.begin(), names_.end(), has_it)) like += '_';
  return like;
}

std::vector<std::string> Notation::renamings() {
  if (names_.empty()) choose_names();
  if (renamed_.empty()) return {};
  return {fmt::format("Some names are taken here, so {}.", join(renamed_))};
}

Text Notation::number(double value) const {
  if (std::isnan(value)) fail("{}: a constant is not a number. Check its values.", listing_.label);
  return {format_number(value), std::signbit(value) ? Text::sign : Text::atom};
}

Text Notation::infix(const Text& left, std::string_view sign, const Text& right,
                     Text::Binding binding) {
  const auto tighter = static_cast<Text::Binding>(binding + 1);
  const std::string_view space = binding < Text::product ? " " : "";
  return {fmt::format(
              "{0}{1}{2}{1}{3}", left.within(binding == Text::comparison ? tighter : binding),
              space, sign,
              right.within(right.binding == Text::sign && binding > Text::comparison ? Text::power
                                                                                     : tighter)),
          binding, binding <= Text::comparison};
}

Text Notation::call(std::string_view function, const std::vector<Text>& arguments) {
  const Text &first = arguments.front(), &last = arguments.back();
  if (function == "and") return infix(first, function, last, Text::both);
  if (function == "or") return infix(first, function, last, Text::either);
  if (function == "not") return {"not " + first.within(Text::atom), Text::negation, true};
  if (function == "pow")
    return {first.within(Text::atom) + "**" + last.within(Text::atom), Text::power};
  std::vector<std::string> texts;
  texts.reserve(arguments.size());
  for (const Text& argument : arguments) texts.push_back(argument.text);
  return {fmt::format("{}({})", function, join(texts))};
}

Text Notation::leaf(const Term& term) {
  if (term->op != Op::slot) return number(term->constant);
  if (term.is(listing_.clock)) return input("t");
  if (term.is(listing_.voltage)) return input("v_post");
  if (term.is(listing_.late_voltage)) return input("v_late");
  if (term.is(listing_.gap)) return input("gap");
  for (const Named& noise : listing_.noises) {
    if (term.is(noise.value)) return input(noise.name);
  }
  for (const equations::RandomTerm& draw : listing_.draws) {
    if (term.is(draw.slot)) return input(draw.is_normal ? "randn()" : "rand()");
  }
  return mention(term);
}

Text Notation::print(const Term& root, bool opens_root) {
  Texts texts;
  for (const Term& term : root.graph->cone(root)) {
    const bool has_name = is_definition(term) && !(opens_root && term.is(root));
    Text text = has_name ? mention(term) : term->arity() == 0 ? leaf(term) : operation(term, texts);
    if (text.text.size() > kLongestExpression) {
      fail("{}: an expression is too long to export. Give its parts names of their own.",
           listing_.label);
    }
    texts.emplace(term.id, std::move(text));
  }
  return as_number(texts.at(root.id));
}

Text Notation::operation(const Term& term, const Texts& texts) {
  if (term->op == Op::select) return choice(term, texts);
  const Term a = term.operand(0), b = term.operand(1);
  const Text left = as_number(texts.at(a.id));
  const Text right = term->arity() > 1 ? as_number(texts.at(b.id)) : left;
  const auto compare = [&](std::string_view sign, std::string_view reversed) {
    return a->is_fixed && !b->is_fixed ? infix(right, reversed, left, Text::comparison)
                                       : infix(left, sign, right, Text::comparison);
  };
  switch (term->op) {
    case Op::add:
      return infix(left, "+", right, Text::sum);
    case Op::subtract:
      return infix(left, "-", right, Text::sum);
    case Op::multiply:
      if (equals(a, -1)) return {"-" + right.within(Text::atom), Text::sign};
      if (a.is(b) && left.text.size() > 8) return call("pow", {left, number(2)});
      return infix(left, "*", right, Text::product);
    case Op::divide:
      return infix(left, "/", right, Text::product);
    case Op::less:
      return compare("<", ">");
    case Op::less_equal:
      return compare("<=", ">=");
    case Op::equal:
      return compare("==", "==");
    case Op::power:
      return call("pow", {left, right});
    case Op::exp:
      return call("exp", {left});
    case Op::expm1:
      return call("expm1", {left});
    case Op::log:
      return call("log", {left});
    case Op::sqrt:
      return call("sqrt", {left});
    case Op::call:
      return call(equations::functions()[static_cast<std::size_t>(term->constant)].name, {left});
    default:
      fail<Error>("{}: an operation has no notation.", listing_.label);
  }
}

/// The graph holds all that bends as choices. This finds the functions again.
Text Notation::choice(const Term& term, const Texts& texts) {
  const Term test = term.operand(0), yes = term.operand(1), no = term.operand(2);
  const auto value = [&](const Term& part) { return as_number(texts.at(part.id)); };
  const auto truth = [&](const Term& part) {
    const Text& text = texts.at(part.id);
    return text.is_truth ? text : infix(text, "!=", number(0), Text::comparison);
  };
  const auto is_truth = [&](const Term& part) { return texts.at(part.id).is_truth; };
  if (test->op == Op::equal && term.is(equations::exprel(test.operand(0)))) {
    return call("exprel", {value(test.operand(0))});
  }
  if (test->op == Op::less && equals(test.operand(1), 0) && test.operand(0).is(no) && yes.is(-no)) {
    return call("abs", {value(no)});
  }
  if (is_minimum(term)) return call("min", {value(no), value(yes)});
  if (orders(test, no, yes)) return call("max", {value(no), value(yes)});
  if (is_minimum(no) && orders(test, no.operand(2), yes)) {
    return call("clip", {value(no.operand(2)), value(yes), value(no.operand(1))});
  }
  if (equals(yes, 1) && equals(no, 0)) return truth(test);
  if (equals(yes, 0) && equals(no, 1)) return call("not", {truth(test)});
  if (is_truth(yes) && equals(no, 0)) return call("and", {truth(test), truth(yes)});
  if (equals(yes, 1) && is_truth(no)) return call("or", {truth(test), truth(no)});
  return call("where", {truth(test), value(yes), value(no)});
}

std::string Notation::statement(const Statement& statement) {
  const Term &target = statement.target.value, &value = statement.value;
  const std::string_view sign = value->op == Op::add        ? "+="
                                : value->op == Op::subtract ? "-="
                                : value->op == Op::multiply ? "*="
                                                            : "";
  const bool updates =
      can_update() && !sign.empty() && value.operand(0).is(target) && !is_definition(value);
  return fmt::format("{} {} {}", mention(target).text, updates ? sign : "=",
                     expression(updates ? value.operand(1) : value).text);
}

std::string commented(std::string_view text, std::string_view lead, bool only_ascii) {
  const std::string line = on_one_line(text, only_ascii);
  std::string lines;
  std::size_t width = kCommentWidth;
  for (std::string_view word : words(line)) {
    word = first_characters(word, 200);
    if (width + word.size() >= kCommentWidth) {
      lines += fmt::format("{}{}", lines.empty() ? "" : "\n", lead);
      width = lead.size();
    }
    lines += fmt::format(" {}", word);
    width += word.size() + 1;
  }
  return lines.empty() ? lines : lines + "\n";
}

std::string heading(const Listing& listing, std::vector<std::string> notes, std::string_view lead,
                    bool only_ascii) {
  // Python reads an encoding from the first two lines, so those hold nobody else's text.
  std::string text = fmt::format("{0} Exported by Hebbline.\n{0}\n", lead);
  text += commented(fmt::format("{}: {}", listing.label, listing.title), lead, only_ascii);
  text += commented(listing.citation, lead, only_ascii);
  notes.insert(notes.end(), listing.notes.begin(), listing.notes.end());
  if (!notes.empty()) text += fmt::format("{}\n", lead);
  for (const std::string& note : notes) text += commented(note, lead, only_ascii);
  return text;
}

std::string remark(const equations::WrittenParameter& parameter, bool only_ascii) {
  const std::string_view colon = parameter.unit.empty() || parameter.help.empty() ? "" : ": ";
  const std::string text = fmt::format("{}{}{}", parameter.unit, colon, parameter.help);
  return on_one_line(first_characters(text, 200), only_ascii);
}

}  // namespace hebbline::exporting

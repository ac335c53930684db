#include "rules/equations/mistakes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/excerpt.hpp"

namespace hebbline::equations {
namespace {

constexpr std::size_t kMostMistakes = 20;

}  // namespace

Mistake Source::mistake(std::size_t offset, std::string_view problem) const {
  try {
    refuse_at(name, text, offset, problem);
  } catch (const InputError& error) {
    return {error, offset};
  }
}

void Mistakes::add(const Mistake& mistake) {
  const auto is_same = [&](const Mistake& other) {
    return std::string_view(other.what()) == mistake.what();
  };
  const auto is_later = [&](const Mistake& other) { return other.offset > mistake.offset; };
  if (std::any_of(found_.begin(), found_.end(), is_same)) return;
  found_.insert(std::find_if(found_.begin(), found_.end(), is_later), mistake);
  if (found_.size() == kMostMistakes) raise();
}

void Mistakes::raise() {
  if (found_.empty()) return;
  if (found_.size() == 1) throw InputError(found_.front().what());
  std::string text = fmt::format("the rule has {}{} mistakes.",
                                 found_.size() == kMostMistakes ? "at least " : "", found_.size());
  for (const Mistake& mistake : found_) text += fmt::format("\n{}", mistake.what());
  throw InputError(text);
}

}  // namespace hebbline::equations

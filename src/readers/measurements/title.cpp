#include "readers/measurements/title.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "core/text.hpp"
#include "formats/text/text_dialect.hpp"

// A heading has a role only if every one of its words suits the role. So "EPSP change (%)" is an
// outcome, and "Rs change (%)" is not.

namespace hebbline::measurements {
namespace {

struct Synonyms {
  std::string_view word;
  /// Separated by commas.
  std::string_view others;
};

constexpr std::array kSigns{
    Synonyms{" delta ", "\u0394,\u2206,\u03B4"},
    Synonyms{" pm ", "\u00B1,+/-,+/\u2212,+-"},
    Synonyms{" minus ", "\u2212, - , \u2013 "},
    Synonyms{" percent ", "%"},
    Synonyms{" number ", "#,\u2116,N\u00BA,N\u00B0"},
    Synonyms{" ", "(,),[,],{,},?,*,=,;,+,>,$,\\,\n,\u00A0,\u2013"},
    Synonyms{" to ", "\u2192"},
};

/// In this order, so that a phrase may hold words that an earlier line made.
constexpr std::array kSynonyms{
    Synonyms{"sem", "s e m,s e,se,stderr,standard error,std error,std err"},
    Synonyms{"sem", "sem of the mean,sem of mean"},
    Synonyms{"sd", "s d,standard deviation,std dev,st dev,stdev,stddev,std"},
    Synonyms{"dt", "delta t,deltat,time difference"},
    Synonyms{"change", "delta,diff,difference,changes,increase,modification"},
    Synonyms{"tpre", "t pre"},
    Synonyms{"tpost", "t post"},
    Synonyms{"percent", "per cent,pct,percentage,perc"},
    Synonyms{"fraction", "fractional"},
    Synonyms{"normalised", "normalized,norm,normed"},
    Synonyms{"baseline", "base line,bl,initial,w0"},
    Synonyms{"after", "final"},
    Synonyms{"percent baseline", "percent of before,percent of pre,percent before,percent pre"},
    Synonyms{"mean", "average,avg"},
    Synonyms{"number", "no,nr,num"},
    Synonyms{"n", "sample size"},
    Synonyms{"hz", "1 s,s 1,per s"},
    Synonyms{"mv", "m v"},
    Synonyms{"mv/ms", "mv ms,v s"},
    Synonyms{"rate", "freq"},
    Synonyms{"repeats", "repetitions,reps"},
    Synonyms{"repeat", "repetition,rep"},
    Synonyms{"size",
             "f epsp,u epsp,e epsc,fepsp,uepsp,epsp,epsps,epsc,epscs,ipsp,ipsc,psp,psc,amplitude,"
             "amp,ampl,slope,peak,response,weight,w,strength,efficacy,synaptic,magnitude"},
};

using Replacements = std::vector<std::pair<std::string, std::string>>;

/// Each spelling with its word, both between `margin`s.
Replacements spelled_out(std::span<const Synonyms> table, std::string_view margin) {
  Replacements all;
  for (const Synonyms& synonyms : table) {
    for (std::string_view rest = synonyms.others; !rest.empty();) {
      const std::string_view other = rest.substr(0, rest.find(','));
      all.emplace_back(fmt::format("{0}{1}{0}", margin, other),
                       fmt::format("{0}{1}{0}", margin, synonyms.word));
      rest.remove_prefix(std::min(rest.size(), other.size() + 1));
    }
  }
  return all;
}

void replace_each(std::string& text, const Replacements& replacements) {
  for (const auto& [old, by] : replacements) {
    // The space that ends one word starts the next.
    for (auto at = text.find(old); at != std::string::npos;
         at = text.find(old, at + by.size() - 1)) {
      text.replace(at, old.size(), by);
    }
  }
}

constexpr std::string_view kTimeUnits = "h min s ms us ns samples";
constexpr std::string_view kSizeUnits = "mv uv v pa na mv/ms";
constexpr std::string_view kOutcomeWords =
    "change dw size mean percent fraction ratio normalised relative rel fold baseline control "
    "after "
    "before pre post minus from over above vs ltp ltd effect plasticity potentiation stdp pairing "
    "induction";

/// The scale of an outcome. Returns false if the words only name a size.
bool read_origin(const Words& words, std::string_view text, Title& title) {
  const auto befores = std::count_if(words.all().begin(), words.all().end(), [](auto& word) {
    return is_listed(word, "before pre baseline");
  });
  const bool has_slash =
      text.find('/') != std::string_view::npos && text.find('/') != text.find("+/") + 1;
  const bool is_change = words.has_any("change dw");
  const bool is_quotient = words.has_any("after post") && befores > 0 &&
                           (has_slash || words.has_only("after before percent fraction"));
  const bool is_of_baseline = words.has_any("baseline control") &&
                              !words.has_any("from over above vs") &&
                              (title.states_scale() || words.has_any("relative rel"));
  if (words.has_any("before pre") && !words.has_any("after post change dw ratio")) return false;
  // As in w/w0.
  const bool is_over_baseline = words.has_any("baseline") && has_slash && title.unit.empty();
  const bool is_relative = words.has_any("relative rel");
  const bool is_named_ratio = is_quotient || is_over_baseline || words.has_any("ratio fold");
  if ((is_quotient && befores > 1) || (is_change && is_over_baseline)) {
    title.origin = Origin::change;
  } else if (is_change && !is_named_ratio) {
    title.origin = is_of_baseline && !is_relative ? Origin::ratio : Origin::change;
  } else if (is_named_ratio || is_of_baseline || is_relative || words.has_any("normalised")) {
    title.origin = Origin::ratio;
  }
  if (title.origin != Origin::unstated) return true;
  if (befores > 0 && !words.has_any("from over above vs")) return false;
  if (words.has_any("after post")) return false;
  return words.has_any("ltp plasticity potentiation") || title.states_scale() ||
         (words.has_only("mean") && !words.all().empty());
}

bool read_as_result(Words words, std::string_view text, Title& title) {
  const bool has_pair = (words.has_any("pm") && words.all().front() != "pm") ||
                        ((words.has_phrase("mean sem") || words.has_phrase("mean sd")) &&
                         text.find_first_of("([,") != std::string_view::npos);
  const bool has_sign = !words.take("pm").empty();
  const std::string spread = words.take("sem sd ci error err");
  title.spread = spread == "sem"  ? Spread::sem
                 : spread == "sd" ? Spread::sd
                 : spread == "ci" ? Spread::other
                                  : Spread::unstated;
  if (has_pair) words.take("n");
  // "% of control" states a scale, but "change, control" names a group.
  if (words.has_any("control") && !words.has_phrase("of control") &&
      !words.has_phrase("to control") &&
      (words.has_any("change dw") || !words.has_phrase("percent control"))) {
    return false;
  }
  words.take("of to at");
  const std::size_t with_times = words.all().size();
  words.drop_numbers();
  words.take("min");
  title.unit = words.take(kSizeUnits);
  if (!words.has_only(kOutcomeWords) || (words.has_any("ltd") && !words.has_any("ltp")))
    return false;
  title.is_percent = words.has_any("percent");
  title.is_fraction = words.has_any("fraction");
  const bool is_plain = words.has_only("change dw percent fraction ratio after before baseline") &&
                        words.all().size() == with_times;
  title.rank = is_plain ? 0 : 1;
  if (!has_pair && (!spread.empty() || has_sign)) {
    const bool is_of_half = words.has_any("before after pre post baseline") &&
                            !title.states_scale() && !words.has_any("change dw ratio");
    if (is_of_half || title.spread == Spread::other) return false;
    title.role = Role::spread;
    title.rank += title.spread == Spread::sem ? 0 : title.spread == Spread::sd ? 2 : 4;
  } else if (read_origin(words, text, title)) {
    title.role = Role::outcome;
    title.rank += (title.origin == Origin::unstated ? 2 : 0) + (title.unit.empty() ? 0 : 8);
  } else if (words.has_any("before pre baseline") != words.has_any("after post")) {
    title.role = words.has_any("after post") ? Role::after : Role::before;
    title.rank = words.has_any("size") ? 0 : 1;
  }
  return title.role != Role::none;
}

int sign_of_lag(const Words& words) {
  const auto place = [&](std::string_view list) {
    return std::find_if(words.all().begin(), words.all().end(),
                        [&](auto& word) { return is_listed(word, list); });
  };
  if (!words.has_any("post tpost") || place("post tpost") < place("pre tpre")) return 1;
  // "pre-post interval" is the time from pre to post.
  const bool is_span = words.has_any("interval delay timing to");
  if (words.has_any("tpre") && !words.has_any("to")) return -1;
  if (words.has_any("minus")) return is_span ? 0 : -1;
  return is_span ? 1 : 0;
}

bool read_as_protocol(Words words, Title& title) {
  title.unit = words.take("hz khz");
  if (title.unit.empty()) title.unit = words.take(kTimeUnits);
  title.sign = sign_of_lag(words);
  words.take("of to");
  const bool is_timed = is_listed(title.unit, kTimeUnits);
  const auto is = [&](Role role, std::string_view keys, std::string_view others, int rank) {
    if (!words.has_any(keys) || !words.has_only(std::string(keys) + ' ' + std::string(others))) {
      return false;
    }
    title.role = role;
    title.rank = rank + (words.all().size() > 1 ? 1 : 0);
    return true;
  };
  constexpr std::string_view kOfLag =
      "spike pairing stdp time pre post tpre tpost minus relative size ap lag dt timing interval "
      "delay";
  constexpr std::string_view kOfRate =
      "pairing pair repeat stimulation stimulus stim induction rate";
  constexpr std::string_view kOfRepeats = "number count n total spike";
  if (!title.unit.empty() && !is_timed && words.has_only(kOfRate) &&
      !words.has_any("repeat rate")) {
    title.role = Role::rate;
    title.rank = 2;
    return true;
  }
  if (title.unit.empty() &&
      (is(Role::repeats, "repeats pairs pairings", kOfRepeats, 0) ||
       (words.has_any("number n") && is(Role::repeats, "pairing repeat", kOfRepeats, 0)) ||
       is(Role::repeats, "trials stimuli", kOfRepeats, 2))) {
    return true;
  }
  const bool has_both_sides = words.has_any("pre tpre size") && words.has_any("post tpost ap");
  return is(Role::lag, "lag", kOfLag, 0) || is(Role::lag, "dt timing", kOfLag, 1) ||
         is(Role::lag, "delay offset", kOfLag, 3) ||
         (has_both_sides && is_timed &&
          is(Role::lag, words.has_any("interval") ? "interval" : "pre tpre", kOfLag, 1)) ||
         is(Role::pre, "pre tpre presynaptic", is_timed ? "spike spikes time times" : "", 0) ||
         is(Role::post, "post tpost postsynaptic", is_timed ? "spike spikes time times" : "", 0) ||
         is(Role::period, "period", kOfRate, 0) ||
         (words.has_any("inter between repeat") &&
          is(Role::period, "interval",
             "inter between repeat repeats pair pairs pairing pairings trial", 0)) ||
         is(Role::rate, "repeat rate frequency", kOfRate, 0) || is(Role::rate, "f", kOfRate, 2) ||
         is(Role::interval, "interval isi", "pairing pair spike time", 0);
}

bool read_as_bookkeeping(Words words, Title& title) {
  words.take("of");
  constexpr std::string_view kCounted =
      "n number count cells neurons connections recordings slices experiments";
  if (words.all().empty()) return false;
  if (words.has_only(kCounted) && !words.has_only("number")) {
    title = {Role::count, words.has_only("n") ? 0 : words.has_any("slices") ? 2 : 1};
  } else if (words.has_only("id label")) {
    title = {Role::id, 0};
  } else if (words.has_only("id name number cell neuron recording experiment")) {
    title = {Role::id, words.has_only("number") ? 2 : 1};
  }
  return title.role != Role::none;
}

Title title_of_text(const std::string& text) {
  Words words(text);
  words.take("in the");
  if (Title title; read_as_bookkeeping(words, title)) return title;
  if (Title title; read_as_protocol(words, title)) return title;
  if (Title title; read_as_result(words, text, title)) return title;
  return {};
}

}  // namespace

Words::Words(std::string_view text) {
  constexpr std::size_t kLongest = 300;
  std::string plain = narrowed(text.substr(0, kLongest));
  static const Replacements signs = spelled_out(kSigns, "");
  static const Replacements synonyms = spelled_out(kSynonyms, " ");
  replace_each(plain, signs);
  std::string spaced = " ";
  for (const std::string_view word : words_of_heading(plain)) {
    const std::string_view unit = unit_named(word);
    (spaced += unit.empty() || unit == "%" || unit == "samples" ? lower_case(word)
                                                                : std::string(unit)) += ' ';
  }
  replace_each(spaced, synonyms);
  for (const std::string_view word : words(spaced)) words_.emplace_back(word);
}

bool Words::has_any(std::string_view list) const {
  return std::any_of(words_.begin(), words_.end(),
                     [&](auto& word) { return is_listed(word, list); });
}

bool Words::has_only(std::string_view list) const {
  return std::all_of(words_.begin(), words_.end(),
                     [&](auto& word) { return is_listed(word, list); });
}

bool Words::has_phrase(std::string_view phrase) const {
  return (' ' + join(words_, " ") + ' ').find(' ' + std::string(phrase) + ' ') != std::string::npos;
}

std::string Words::take(std::string_view list) {
  std::string last;
  std::erase_if(words_, [&](const std::string& word) {
    if (!is_listed(word, list)) return false;
    last = word;
    return true;
  });
  return last;
}

void Words::drop_numbers() {
  std::erase_if(words_, [](std::string_view word) {
    if (word.ends_with("min")) word.remove_suffix(3);
    return word.find_first_not_of("0123456789") == std::string_view::npos;
  });
}

Title title_of(const Heading& heading) {
  // The unit may have stood in a row of its own.
  const bool lacks_unit = heading.unit != parse_heading(heading.text).unit;
  Title title = title_of_text(lacks_unit ? heading.text + ' ' + heading.unit : heading.text);
  if (title.role != Role::none || heading.unit.empty() || heading.stem.empty()) return title;
  // What stands in the brackets is not understood, so any better column comes first.
  title = title_of_text(heading.stem);
  if (title.rank > 0 || title.role == Role::before || title.role == Role::after) return {};
  title.unit = heading.unit;
  title.rank = 8;
  return title;
}

}  // namespace hebbline::measurements

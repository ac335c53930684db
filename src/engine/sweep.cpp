#include "engine/sweep.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kForms = "Write 1,2,5 or START:STOP:STEP or log:START:STOP:COUNT.";

bool is_whole_multiple(double value, double scale) {
  return std::abs(value * scale) < 1e15 && std::round(value * scale) / scale == value;
}

}  // namespace

Sweep::Sweep(const Parameter& parameter, std::string_view text)
    : is_of_times_(parameter.kind == Parameter::Kind::times) {
  const std::string name = fmt::format("the sweep of {} over {}", parameter.name, quote(text));
  if (trim(text).empty()) fail("the sweep of {} is empty. {}", parameter.name, kForms);
  if (parameter.kind == Parameter::Kind::choice || text.find(':') == std::string_view::npos) {
    for (const std::string_view item : split(text, ',')) {
      listed_.push_back(parse_value(parameter, item));
    }
    size_ = listed_.size();
    return;
  }

  std::vector<std::string_view> fields = split(text, ':');
  is_logarithmic_ = fields.front() == "log";
  if (is_logarithmic_) fields.erase(fields.begin());
  if (fields.size() != 3) fail("{} is not a range. {}", name, kForms);
  const auto number = [&](std::string_view field) {
    const double value = parse_number(field).value_or(kMissing);
    if (!std::isfinite(value)) fail("in {}, {} is not a number. {}", name, quote(field), kForms);
    return value;
  };
  start_ = number(fields[0]);
  stop_ = number(fields[1]);
  double count = number(fields[2]);
  if (is_logarithmic_) {
    if (!(start_ / stop_ > 0) || std::isinf(start_ / stop_)) {
      fail("{} reaches or crosses 0, which a logarithm cannot. Give ends of one sign.", name);
    }
    if (count != std::floor(count)) fail("in {}, COUNT is not a whole number. {}", name, kForms);
  } else {
    step_ = count;
    if (step_ == 0) fail("{} has a step of 0. Give the distance between values.", name);
    count = std::floor((stop_ - start_) / step_ + 1e-9) + 1;
    scale_steps();
  }
  if (count < 1) {
    fail("{} is empty. {}", name,
         is_logarithmic_ ? "Give a COUNT of 1 or more." : "Swap its ends or the sign of its step.");
  }
  if (count > limits::kValuesPerSweep) {
    fail("{} has {:g} values, and the limit is {}. Use a larger step.", name, count,
         limits::kValuesPerSweep);
  }
  size_ = static_cast<std::uint64_t>(count);

  if (is_logarithmic_ && parameter.kind == Parameter::Kind::count) round_to_counts();
  // A range is monotonic, and a linear one is whole throughout if its first two values are.
  for (std::uint64_t index = 0; index < size_ && index < 2; ++index) {
    check_number(parameter, (*this)[index].number);
  }
  check_number(parameter, (*this)[size_ - 1].number);
}

void Sweep::round_to_counts() {
  std::vector<Value> counts;
  for (std::uint64_t index = 0; index < size_; ++index) {
    const double count = std::round(in_range(index));
    if (counts.empty() || count != counts.back().number) counts.push_back({count});
  }
  listed_ = std::move(counts);
  size_ = listed_.size();
}

void Sweep::scale_steps() {
  double scale = 1;
  for (int digits = 0; digits <= 15; ++digits, scale *= 10) {
    if (is_whole_multiple(start_, scale) && is_whole_multiple(step_, scale)) {
      start_ = std::round(start_ * scale);
      step_ = std::round(step_ * scale);
      scale_ = scale;
      return;
    }
  }
}

Value Sweep::operator[](std::uint64_t index) const {
  if (!is_range()) return listed_[index];
  const double number = in_range(index);
  return {number, is_of_times_ ? std::make_shared<std::vector<double>>(1, number) : nullptr};
}

double Sweep::in_range(std::uint64_t index) const {
  const auto steps = static_cast<double>(index);
  if (!is_logarithmic_) {
    const double value = (start_ + steps * step_) / scale_;
    return step_ > 0 ? std::min(value, stop_) : std::max(value, stop_);
  }
  if (index == 0 || index + 1 == size_) return index == 0 ? start_ : stop_;
  const double value = start_ * std::pow(stop_ / start_, steps / static_cast<double>(size_ - 1));
  // Twelve digits make the middle of 1 and 100 exactly 10.
  return parse_number(fmt::format("{:.12g}", value)).value_or(value);
}

}  // namespace hebbline

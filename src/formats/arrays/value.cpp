#include "formats/arrays/value.hpp"

#include <algorithm>
#include <unordered_set>

namespace hebbline::arrays {
namespace {

std::shared_ptr<Held> held(Value::Kind kind, std::vector<std::size_t> shape) {
  auto value = std::make_shared<Held>();
  value->kind = kind;
  value->shape = std::move(shape);
  return value;
}

Value::Pointer nothing() { return held(Value::Kind::numbers, {0}); }

}  // namespace

bool Value::visit_nonzeros(const Visit& visit) const {
  const std::vector<double> all = numbers();
  for (std::size_t index = 0; index < all.size(); ++index) {
    if (all[index] != 0 && !visit(index, all[index])) return false;
  }
  return true;
}

std::vector<std::string> Value::texts() const {
  std::vector<std::string> all;
  for (std::size_t index = 0; kind == Kind::cell && index < size(); ++index) {
    const Pointer element = cell(index);
    if (element->kind != Kind::text && element->size() > 0) return {};
    all.push_back(element->text());
  }
  return all;
}

Value::Pointer Value::cell(std::size_t /*index*/) const { return nothing(); }

Value::Pointer Value::field(const std::string& /*name*/, std::size_t /*index*/) const {
  return nothing();
}

std::size_t Value::size() const {
  std::size_t count = 1;
  for (const std::size_t extent : shape) count *= extent;
  return count;
}

bool Value::has_vector_shape() const {
  const auto is_long = [](std::size_t extent) { return extent > 1; };
  return size() == 0 || std::count_if(shape.begin(), shape.end(), is_long) <= 1;
}

bool Value::has_field(const std::string& name) const {
  return std::find(fields.begin(), fields.end(), name) != fields.end();
}

std::shared_ptr<Held> Held::of(std::vector<double> numbers) {
  auto value = held(Kind::numbers, {numbers.size()});
  value->numbers_ = std::move(numbers);
  return value;
}

std::shared_ptr<Held> Held::of(std::vector<std::string> texts) {
  auto value = held(Kind::texts, {texts.size()});
  value->texts_ = std::move(texts);
  return value;
}

std::shared_ptr<Held> Held::of(std::string text) {
  auto value = held(Kind::text, {});
  value->texts_.push_back(std::move(text));
  return value;
}

std::shared_ptr<Held> Held::of(std::vector<Pointer> elements) {
  const bool are_records = std::all_of(elements.begin(), elements.end(),
                                       [](const Pointer& one) { return one->is_record(); });
  auto value = held(are_records ? Kind::structure : Kind::cell, {elements.size()});
  std::unordered_set<std::string> known;
  for (std::size_t index = 0; are_records && index < elements.size(); ++index) {
    for (const std::string& name : elements[index]->fields) {
      if (known.insert(name).second) value->fields.push_back(name);
    }
  }
  value->elements_ = std::move(elements);
  return value;
}

std::shared_ptr<Held> Held::record() { return held(Kind::structure, {}); }

bool Held::add(const std::string& name, Pointer value) {
  if (!members_.emplace(name, std::move(value)).second) return false;
  fields.push_back(name);
  return true;
}

Value::Pointer Held::field(const std::string& name, std::size_t index) const {
  if (!elements_.empty()) return elements_.at(index)->field(name, 0);
  const auto found = members_.find(name);
  return found == members_.end() ? nothing() : found->second;
}

}  // namespace hebbline::arrays

#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

// Named arrays within one another, as MATLAB, NumPy, HDF5 and JSON all keep them.

namespace hebbline::arrays {

/// An array of any such file. Its contents may be fetched on demand. Elements count from 0.
class Value {
 public:
  /// `flags` are logical or sparse, and so no times. `text` is one, and `texts` has one for each
  /// element.
  enum class Kind { numbers, flags, text, texts, cell, structure, other };
  using Pointer = std::shared_ptr<const Value>;
  /// Gets an element's index and value, and says whether to go on.
  using Visit = std::function<bool(std::size_t, double)>;

  virtual ~Value() = default;

  [[nodiscard]] virtual std::vector<double> numbers() const { return {}; }
  /// False if a visit stopped it.
  [[nodiscard]] virtual bool visit_nonzeros(const Visit& visit) const;
  [[nodiscard]] virtual std::string text() const { return {}; }
  /// Also of a cell array; empty if that holds anything else.
  [[nodiscard]] virtual std::vector<std::string> texts() const;
  /// An element of a cell array.
  [[nodiscard]] virtual Pointer cell(std::size_t index) const;
  /// One of `fields`, in an element of a structure array.
  [[nodiscard]] virtual Pointer field(const std::string& name, std::size_t index) const;

  [[nodiscard]] std::size_t size() const;
  /// Whether at most one dimension is longer than 1.
  [[nodiscard]] bool has_vector_shape() const;
  [[nodiscard]] bool is_vector() const { return kind == Kind::numbers && has_vector_shape(); }
  /// A single structure.
  [[nodiscard]] bool is_record() const { return kind == Kind::structure && size() == 1; }
  [[nodiscard]] bool has_field(const std::string& name) const;

  Kind kind = Kind::other;
  /// Empty for a scalar, in formats that know them.
  std::vector<std::size_t> shape;
  bool is_column_major = true;
  std::vector<std::string> fields;
  /// Of its numbers, as the file spells it.
  std::string unit;
};

/// A value that is all in memory.
class Held : public Value {
 public:
  static std::shared_ptr<Held> of(std::vector<double> numbers);
  static std::shared_ptr<Held> of(std::vector<std::string> texts);
  static std::shared_ptr<Held> of(std::string text);
  /// A structure array if all are records, and otherwise a cell array.
  static std::shared_ptr<Held> of(std::vector<Pointer> elements);
  static std::shared_ptr<Held> record();

  /// Adds a field to a record; false if it has one of that name.
  bool add(const std::string& name, Pointer value);

  [[nodiscard]] std::vector<double> numbers() const override { return numbers_; }
  [[nodiscard]] std::string text() const override { return texts_.empty() ? "" : texts_[0]; }
  [[nodiscard]] std::vector<std::string> texts() const override { return texts_; }
  [[nodiscard]] Pointer cell(std::size_t index) const override { return elements_.at(index); }
  [[nodiscard]] Pointer field(const std::string& name, std::size_t index) const override;

 private:
  std::vector<double> numbers_;
  std::vector<std::string> texts_;
  std::vector<Pointer> elements_;
  std::unordered_map<std::string, Pointer> members_;
};

}  // namespace hebbline::arrays

#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace hebbline::matlab {

/// An array of a MAT-file, whatever the file's version. Its contents are fetched on demand.
/// Elements are counted from 0, down the columns.
class Value {
 public:
  enum class Kind { numbers, text, cell, structure, other };
  using Pointer = std::shared_ptr<const Value>;

  virtual ~Value() = default;

  [[nodiscard]] virtual std::vector<double> numbers() const = 0;
  [[nodiscard]] virtual std::string text() const = 0;
  /// An element of a cell array.
  [[nodiscard]] virtual Pointer cell(std::size_t index) const = 0;
  /// One of `fields`, in an element of a structure array.
  [[nodiscard]] virtual Pointer field(const std::string& name, std::size_t index) const = 0;

  Kind kind = Kind::other;
  std::vector<std::size_t> shape;
  std::vector<std::string> fields;

  [[nodiscard]] std::size_t size() const {
    std::size_t count = 1;
    for (const std::size_t extent : shape) count *= extent;
    return count;
  }
};

// The variables of a file, as the fields of one structure. Both throw InputError if it is damaged.
Value::Pointer open_v5(const std::string& path);
Value::Pointer open_v73(const std::string& path);

/// Throws InputError unless every element of a version 5 file is whole and as large as it claims.
void check_v5(std::string_view bytes, const std::string& name);

}  // namespace hebbline::matlab

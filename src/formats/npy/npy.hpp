#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "formats/arrays/value.hpp"

namespace hebbline {

/// An array in NumPy's .npy format, versions 1 to 3. One with named fields is a record of columns.
/// Pickled objects stay unopened, and are of the kind `other`.
class NpyArray : public arrays::Value {
 public:
  static constexpr std::string_view kMagic = "\x93NUMPY";

  /// Throws InputError, naming the file, if the bytes are anything else or too few.
  NpyArray(std::string bytes, const std::string& name);

  /// Of numbers or flags, in the order of storage.
  double operator[](std::size_t index) const {
    return type_.load(&(*bytes_)[start_ + index * stride_]);
  }

  [[nodiscard]] std::vector<double> numbers() const override;
  [[nodiscard]] bool visit_nonzeros(const Visit& visit) const override;
  [[nodiscard]] std::string text() const override;
  [[nodiscard]] std::vector<std::string> texts() const override;
  [[nodiscard]] Pointer field(const std::string& name, std::size_t index) const override;

 private:
  struct Type {
    Kind kind = Kind::other;
    std::size_t bytes = 0;
    double (*load)(const char*) = nullptr;
    /// Of text; null if it is bytes.
    const char* encoding = nullptr;
    std::string unit = {};
  };

  static Type type_of(std::string_view code);
  void take_type(Type type);

  std::shared_ptr<const std::string> bytes_;
  std::size_t start_ = 0;
  std::size_t stride_ = 0;
  Type type_;
  std::vector<Pointer> columns_;
};

}  // namespace hebbline

#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace hebbline {

/// An array of integers or reals in NumPy's .npy format, versions 1 to 3.
class NpyArray {
 public:
  static constexpr std::string_view kMagic = "\x93NUMPY";

  /// Throws InputError, naming the file, if the bytes are anything else or too few.
  NpyArray(std::string bytes, const std::string& name);

  [[nodiscard]] const std::vector<std::size_t>& shape() const { return shape_; }
  [[nodiscard]] std::size_t size() const { return size_; }
  /// Whether at most one dimension is longer than 1.
  [[nodiscard]] bool is_vector() const;
  [[nodiscard]] bool is_column_major() const { return is_column_major_; }
  /// In the order of storage.
  double operator[](std::size_t index) const { return load_(&bytes_[start_ + index * width_]); }

 private:
  std::string bytes_;
  std::vector<std::size_t> shape_;
  std::size_t size_ = 0;
  std::size_t start_ = 0;
  std::size_t width_ = 0;
  bool is_column_major_ = false;
  double (*load_)(const char*) = nullptr;
};

}  // namespace hebbline

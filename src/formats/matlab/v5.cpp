// MAT-files of versions 5 to 7, through matio.

#include <matio.h>

#include <map>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/matlab/value.hpp"
#include "system/file.hpp"
#include "system/text_encoding.hpp"

namespace hebbline::matlab {
namespace {

[[noreturn]] void refuse(const std::string& path) {
  fail("{} is a MATLAB file that cannot be read. Save the spikes again, as plain arrays.",
       quote(path));
}

template <class Number>
std::vector<double> widen(const matvar_t& array) {
  const auto* const first = static_cast<const Number*>(array.data);
  return {first, first + array.nbytes / sizeof(Number)};
}

class MatioArray : public Value {
 public:
  /// `array` keeps alive the variable that it is part of.
  MatioArray(std::shared_ptr<matvar_t> array, std::shared_ptr<const std::string> path)
      : array_(std::move(array)), path_(std::move(path)) {
    // MATLAB writes an element that was never set as a tag alone.
    if (!array_ || array_->class_type == MAT_C_EMPTY || array_->dims == nullptr) {
      if (!array_ || array_->class_type == MAT_C_EMPTY) kind = Kind::numbers;
      shape = {0, 0};
      return;
    }
    shape.assign(array_->dims, array_->dims + array_->rank);
    const matio_classes type = array_->class_type;
    if (type == MAT_C_CELL) kind = Kind::cell;
    if (type == MAT_C_CHAR) kind = Kind::text;
    if (type >= MAT_C_DOUBLE && type <= MAT_C_UINT64 && array_->isComplex == 0 &&
        array_->isLogical == 0) {
      kind = Kind::numbers;
    }
    if (type == MAT_C_STRUCT) {
      kind = Kind::structure;
      char* const* const names = Mat_VarGetStructFieldnames(array_.get());
      for (unsigned i = 0; names != nullptr && i < Mat_VarGetNumberOfFields(array_.get()); ++i) {
        fields.emplace_back(names[i] != nullptr ? names[i] : "");
      }
    }
  }

  [[nodiscard]] std::vector<double> numbers() const override {
    if (size() == 0) return {};
    if (array_->data == nullptr) refuse(*path_);
    std::vector<double> values = widened();
    if (values.size() != size()) refuse(*path_);
    return values;
  }

  [[nodiscard]] std::string text() const override {
    if (size() == 0 || array_->data == nullptr) return {};
    const std::string_view bytes(static_cast<const char*>(array_->data), array_->nbytes);
    const bool is_wide = array_->data_type == MAT_T_UINT16 || array_->data_type == MAT_T_UTF16;
    return is_wide ? to_utf8(bytes, "UTF-16LE") : valid_utf8(std::string(bytes));
  }

  [[nodiscard]] Pointer cell(std::size_t index) const override {
    if (array_->data == nullptr) refuse(*path_);
    return part(Mat_VarGetCell(array_.get(), static_cast<int>(index)));
  }

  [[nodiscard]] Pointer field(const std::string& name, std::size_t index) const override {
    if (array_->data == nullptr) refuse(*path_);
    return part(Mat_VarGetStructFieldByName(array_.get(), name.c_str(), index));
  }

 private:
  [[nodiscard]] Pointer part(matvar_t* element) const {
    return std::make_shared<MatioArray>(std::shared_ptr<matvar_t>(array_, element), path_);
  }

  [[nodiscard]] std::vector<double> widened() const {
    switch (array_->class_type) {
      case MAT_C_DOUBLE:
        return widen<double>(*array_);
      case MAT_C_SINGLE:
        return widen<float>(*array_);
      case MAT_C_INT8:
        return widen<mat_int8_t>(*array_);
      case MAT_C_UINT8:
        return widen<mat_uint8_t>(*array_);
      case MAT_C_INT16:
        return widen<mat_int16_t>(*array_);
      case MAT_C_UINT16:
        return widen<mat_uint16_t>(*array_);
      case MAT_C_INT32:
        return widen<mat_int32_t>(*array_);
      case MAT_C_UINT32:
        return widen<mat_uint32_t>(*array_);
      case MAT_C_INT64:
        return widen<mat_int64_t>(*array_);
      case MAT_C_UINT64:
        return widen<mat_uint64_t>(*array_);
      default:
        return {};
    }
  }

  std::shared_ptr<matvar_t> array_;
  std::shared_ptr<const std::string> path_;
};

class MatioFile : public MatioArray {
 public:
  explicit MatioFile(const std::string& path)
      : MatioArray(nullptr, nullptr),
        path_(std::make_shared<std::string>(path)),
        file_(Mat_Open(path.c_str(), MAT_ACC_RDONLY), Mat_Close) {
    if (!file_ || Mat_GetVersion(file_.get()) != MAT_FT_MAT5) refuse(path);
    kind = Kind::structure;
    shape = {1, 1};
    std::size_t count = 0;
    char* const* const names = Mat_GetDir(file_.get(), &count);
    for (std::size_t i = 0; names != nullptr && i < count; ++i) {
      if (names[i] != nullptr && names[i][0] != '\0') fields.emplace_back(names[i]);
    }
  }

  [[nodiscard]] Pointer field(const std::string& name, std::size_t /*index*/) const override {
    Pointer& variable = read_[name];
    if (!variable) {
      const std::shared_ptr<matvar_t> array(Mat_VarRead(file_.get(), name.c_str()), Mat_VarFree);
      auto value = std::make_shared<MatioArray>(array, path_);
      // Tables, strings and other objects are beyond matio.
      if (!array) value->kind = Kind::other;
      variable = std::move(value);
    }
    return variable;
  }

 private:
  std::shared_ptr<const std::string> path_;
  std::unique_ptr<mat_t, int (*)(mat_t*)> file_;
  mutable std::map<std::string, Pointer> read_;
};

}  // namespace

Value::Pointer open_v5(const std::string& path) {
  check_v5(read_file(path), path);
  Mat_LogInitFunc("hebbline", [](int, char*) {});
  return std::make_shared<MatioFile>(path);
}

}  // namespace hebbline::matlab

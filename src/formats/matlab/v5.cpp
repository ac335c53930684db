// MAT-files of versions 5 to 7, through matio.

#include <matio.h>

#include <algorithm>
#include <map>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/matlab/matlab.hpp"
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
    if (type >= MAT_C_SPARSE && type <= MAT_C_UINT64 && array_->isComplex == 0) {
      kind = type == MAT_C_SPARSE || array_->isLogical != 0 ? Kind::flags : Kind::numbers;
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

  [[nodiscard]] bool visit_nonzeros(const Visit& visit) const override {
    if (size() == 0 || array_->class_type != MAT_C_SPARSE) return Value::visit_nonzeros(visit);
    const auto* const sparse = static_cast<const mat_sparse_t*>(array_->data);
    if (sparse == nullptr || shape.size() != 2 || sparse->njc != shape[1] + 1) refuse(*path_);
    const bool is_double = array_->isLogical == 0 && array_->data_type == MAT_T_DOUBLE;
    if (array_->isLogical == 0 && !is_double && array_->data_type != MAT_T_UINT8) refuse(*path_);
    for (std::size_t column = 0; column < shape[1]; ++column) {
      for (std::size_t k = sparse->jc[column]; k < sparse->jc[column + 1]; ++k) {
        if (k >= std::min(sparse->nir, sparse->ndata) || sparse->ir[k] >= shape[0]) refuse(*path_);
        const double number = array_->isLogical != 0 ? 1
                              : is_double            ? static_cast<const double*>(sparse->data)[k]
                                          : static_cast<const mat_uint8_t*>(sparse->data)[k];
        if (number != 0 && !visit(column * shape[0] + sparse->ir[k], number)) return false;
      }
    }
    return true;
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
    // Reading by name would scan the file from its start for each variable.
    while (matvar_t* const next = Mat_VarReadNextInfo(file_.get())) {
      const std::shared_ptr<matvar_t> header(next, Mat_VarFree);
      if (next->name == nullptr || next->name[0] == '\0') continue;
      if (variables_.try_emplace(next->name, Variable{header}).second)
        fields.emplace_back(next->name);
    }
  }

  [[nodiscard]] Pointer field(const std::string& name, std::size_t /*index*/) const override {
    Variable& variable = variables_[name];
    if (!variable.value) {
      // Tables, strings and other objects are beyond matio.
      const bool is_read =
          variable.header && Mat_VarReadDataAll(file_.get(), variable.header.get()) == 0;
      variable.value = is_read ? std::make_shared<MatioArray>(variable.header, path_)
                               : std::make_shared<Value>();
    }
    return variable.value;
  }

 private:
  struct Variable {
    std::shared_ptr<matvar_t> header;
    Pointer value = {};
  };

  std::shared_ptr<const std::string> path_;
  std::unique_ptr<mat_t, int (*)(mat_t*)> file_;
  mutable std::map<std::string, Variable> variables_;
};

}  // namespace

Value::Pointer open_v5(const std::string& path) {
  check_v5(read_file(path), path);
  Mat_LogInitFunc("hebbline", [](int, auto*) {});
  return std::make_shared<MatioFile>(path);
}

}  // namespace hebbline::matlab

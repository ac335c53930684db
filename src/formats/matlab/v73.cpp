// MAT-files of version 7.3, which are HDF5. They are read without matio, which would load whole
// variables, follow links into other files, and never leave a cell that holds itself.

#include <algorithm>
#include <filesystem>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/hdf5/hdf5.hpp"
#include "formats/matlab/matlab.hpp"
#include "system/text_encoding.hpp"

namespace hebbline::matlab {
namespace {

using hdf5::Object;

struct File {
  std::string path;
  /// Cells that share their elements could otherwise unfold without end.
  std::uintmax_t visits_left;
};

class Array : public Value {
 public:
  Array(Object object, std::shared_ptr<File> file)
      : object_(std::move(object)), file_(std::move(file)) {
    if (file_->visits_left-- == 0) refuse();
    const std::string type = object_.text_attribute("MATLAB_class").value_or("");
    shape = {1, 1};
    if (object_.kind() == Object::Kind::group) {
      if (type == "struct" || type.empty()) describe_structure();
      if (const auto rows = object_.number_attribute("MATLAB_sparse")) describe_sparse(*rows);
      return;
    }
    // An empty array stores its dimensions in place of data.
    const bool is_empty = object_.has_attribute("MATLAB_empty");
    shape = is_empty ? std::vector<std::size_t>{0, 0} : shape_of(object_);
    const bool is_numeric = type == "double" || type == "single" || type == "canonical empty" ||
                            type.starts_with("int") || type.starts_with("uint");
    if (is_numeric && (is_empty || object_.kind() == Object::Kind::numbers)) kind = Kind::numbers;
    if (type == "logical") kind = Kind::flags;
    if (type == "char") kind = Kind::text;
    if (type == "struct" && is_empty) kind = Kind::structure;
    if (type == "cell") kind = Kind::cell;
    if (type == "cell" && !is_empty) elements_ = object_.references();
  }

  [[nodiscard]] std::vector<double> numbers() const override {
    return size() == 0 ? std::vector<double>() : object_.numbers();
  }

  [[nodiscard]] bool visit_nonzeros(const Visit& visit) const override {
    if (object_.kind() != Object::Kind::group) return Value::visit_nonzeros(visit);
    if (!object_.find("data")) return true;
    const std::vector<double> ends = object_["jc"].numbers();
    const std::vector<double> rows = object_["ir"].numbers();
    const std::vector<double> values = object_["data"].numbers();
    for (std::size_t column = 0, k = 0; column < shape[1]; ++column) {
      for (; static_cast<double>(k) < ends[column + 1]; ++k) {
        if (k >= std::min(rows.size(), values.size())) refuse();
        if (!(rows[k] >= 0 && rows[k] < static_cast<double>(shape[0]))) refuse();
        const std::size_t index = column * shape[0] + static_cast<std::size_t>(rows[k]);
        if (values[k] != 0 && !visit(index, values[k])) return false;
      }
    }
    return true;
  }

  [[nodiscard]] std::string text() const override {
    std::string bytes;
    for (const double number : numbers()) {
      const auto code = number >= 0 && number <= 0xFFFF ? static_cast<unsigned>(number) : 0xFFFDU;
      bytes += {static_cast<char>(code & 0xFFU), static_cast<char>(code >> 8U)};
    }
    return to_utf8(bytes, "UTF-16LE");
  }

  [[nodiscard]] Pointer cell(std::size_t index) const override {
    return std::make_shared<Array>(object_.follow(elements_.at(index)), file_);
  }

  [[nodiscard]] Pointer field(const std::string& name, std::size_t index) const override {
    const Object member = object_[name];
    if (!is_structure_array_) return std::make_shared<Array>(member, file_);
    if (name != field_of_elements_) elements_ = member.references();
    field_of_elements_ = name;
    if (elements_.size() != size()) refuse();
    return cell(index);
  }

 private:
  [[noreturn]] void refuse() const {
    fail("{} is a MATLAB file that is damaged. Save it again.", quote(file_->path));
  }

  /// HDF5 lists the dimensions the other way round.
  static std::vector<std::size_t> shape_of(const Object& dataset) {
    std::vector<std::size_t> extents = dataset.shape();
    std::reverse(extents.begin(), extents.end());
    return extents;
  }

  void describe_sparse(double rows) {
    const std::size_t ends = object_["jc"].size();
    if (!(rows >= 0 && rows <= 0x1p32) || ends == 0 || ends > 0xFFFF'FFFFU) refuse();
    kind = Kind::flags;
    shape = {static_cast<std::size_t>(rows), ends - 1};
  }

  /// In an array of structures, each field is an array of references that has no class.
  void describe_structure() {
    kind = Kind::structure;
    fields = object_.names();
    std::erase_if(fields, [](const std::string& name) { return name.starts_with('#'); });
    if (fields.empty()) return;
    const Object first = object_[fields[0]];
    is_structure_array_ =
        first.kind() == Object::Kind::references && !first.has_attribute("MATLAB_class");
    if (is_structure_array_) shape = shape_of(first);
  }

  Object object_;
  std::shared_ptr<File> file_;
  bool is_structure_array_ = false;
  mutable std::vector<std::uint64_t> elements_;
  mutable std::string field_of_elements_;
};

}  // namespace

Value::Pointer open_v73(const std::string& path) {
  Object root = Object::open(path);
  return std::make_shared<Array>(
      std::move(root), std::make_shared<File>(File{path, std::filesystem::file_size(path)}));
}

}  // namespace hebbline::matlab

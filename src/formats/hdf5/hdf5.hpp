#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/hdf5/library.hpp"

// HDF5 without its header, its printed error stacks, its plugins, or its ways into other files.

namespace hebbline::hdf5 {

/// An hid_t.
using Id = std::int64_t;

/// Owns an identifier of any kind. A negative one, from a call that failed, is false.
class Handle {
 public:
  explicit Handle(Id id) : id_(id) {}
  Handle(Handle&& other) noexcept : id_(other.id_) { other.id_ = -1; }
  Handle& operator=(Handle&& other) noexcept;
  ~Handle();

  [[nodiscard]] Id id() const { return id_; }
  explicit operator bool() const { return id_ >= 0; }

 private:
  Id id_;
};

/// The name, in quotes, of the file that this thread is reading; null if there is none. Safe in a
/// signal handler.
const char* file_being_read();

/// Whether a regular file has the signature of HDF5, perhaps after a block of the user's.
bool has_signature(const std::string& path);

/// A group or dataset of a file that is being read. Whatever cannot be read, leads out of the file
/// or claims more data than the file holds throws an InputError that names the file and the object.
class Object {
 public:
  /// A table is a dataset with named columns, which are its members.
  enum class Kind { group, table, numbers, flags, texts, references, other };

  /// The root group. The library is locked until this thread lets go of the file's last object.
  static Object open(const std::string& path);

  [[nodiscard]] Kind kind() const;
  /// The names in a table, or in a group in alphabetical order.
  [[nodiscard]] std::vector<std::string> names() const;
  /// The member of a group, if there is one.
  [[nodiscard]] std::optional<Object> find(const std::string& name) const;
  /// Likewise, for a search: a link that leads out of the file or nowhere counts as no member.
  [[nodiscard]] std::optional<Object> find_within(const std::string& name) const;
  /// A member that must be there.
  [[nodiscard]] Object operator[](const std::string& name) const;

  [[nodiscard]] std::vector<std::size_t> shape() const;
  /// The number of elements.
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] std::vector<double> numbers() const;
  /// Of fixed or variable length, as UTF-8.
  [[nodiscard]] std::vector<std::string> texts() const;
  /// The elements of a dataset of object references, to be followed one by one.
  [[nodiscard]] std::vector<std::uint64_t> references() const;
  [[nodiscard]] Object follow(std::uint64_t reference) const;
  /// For each element of a dataset of region references, the row after the last one it selects.
  [[nodiscard]] std::vector<double> region_ends() const;

  [[nodiscard]] bool has_attribute(const std::string& name) const;
  /// Nothing unless the attribute is one text, one integer, or one object reference.
  [[nodiscard]] std::optional<std::string> text_attribute(const std::string& name) const;
  [[nodiscard]] std::optional<double> number_attribute(const std::string& name) const;
  [[nodiscard]] std::optional<Object> object_attribute(const std::string& name) const;

  [[nodiscard]] std::size_t file_bytes() const;
  [[noreturn]] void refuse(std::string_view problem) const;
  /// For calls that this class does not wrap.
  [[nodiscard]] Id id() const { return handle_->id(); }

 private:
  struct File;

  Object(std::shared_ptr<const File> file, Id id, std::string path);
  [[nodiscard]] Handle type() const;
  /// The number of elements, once it is sure that the file holds them.
  [[nodiscard]] std::size_t stored_size() const;
  void read(Id type, void* into) const;

  std::shared_ptr<const File> file_;
  std::shared_ptr<const Handle> handle_;
  std::string path_;
  /// If this is one column of a table.
  std::optional<std::string> column_;
};

}  // namespace hebbline::hdf5

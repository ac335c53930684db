#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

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

/// Silences the library and turns its plugins off. Call it before any other use on a thread.
void prepare();

/// The name, in quotes, of the file that this thread is reading; null if there is none. Safe in a
/// signal handler.
const char* file_being_read();

/// Whether the first bytes of a file, 2056 or all of them, are those of HDF5.
bool has_signature(std::string_view head);

/// A group or dataset of a file that is being read. Whatever cannot be read, leads out of the file
/// or claims more data than the file holds throws an InputError that names the file and the object.
class Object {
 public:
  enum class Kind { group, numbers, texts, references, other };

  /// The root group.
  static Object open(const std::string& path);

  [[nodiscard]] Kind kind() const;
  /// The names in a group, in alphabetical order.
  [[nodiscard]] std::vector<std::string> names() const;
  /// The member of a group, if there is one.
  [[nodiscard]] std::optional<Object> find(const std::string& name) const;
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
  /// Nothing unless the attribute is one text, or one object reference.
  [[nodiscard]] std::optional<std::string> text_attribute(const std::string& name) const;
  [[nodiscard]] std::optional<Object> object_attribute(const std::string& name) const;

  /// For calls that this class does not wrap.
  [[nodiscard]] Id id() const { return handle_->id(); }

 private:
  struct File;

  Object(std::shared_ptr<const File> file, Id id, std::string path);
  [[noreturn]] void refuse(std::string_view problem) const;
  /// The number of elements, once it is sure that the file holds them.
  [[nodiscard]] std::size_t stored_size() const;
  void read(Id type, void* into) const;

  std::shared_ptr<const File> file_;
  std::shared_ptr<const Handle> handle_;
  std::string path_;
};

}  // namespace hebbline::hdf5

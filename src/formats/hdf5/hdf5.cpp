#include "formats/hdf5/hdf5.hpp"

#include <hdf5.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <functional>
#include <type_traits>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "system/file.hpp"
#include "system/text_encoding.hpp"

namespace hebbline::hdf5 {
namespace {

static_assert(std::is_same_v<Id, hid_t> && sizeof(hobj_ref_t) == sizeof(std::uint64_t));

constexpr std::string_view kDamaged =
    "cannot be read. The file is damaged: copy or export it again";

thread_local const char* name_being_read = nullptr;

/// Lives from before a file is opened until after it is closed.
class Reading {
 public:
  explicit Reading(const std::string& path) : name_(quote(path)) {
    name_being_read = name_.c_str();
  }
  Reading(const Reading&) = delete;
  Reading& operator=(const Reading&) = delete;
  ~Reading() { name_being_read = nullptr; }

 private:
  Lock lock_;
  std::string name_;
};

herr_t refuse_external_link(const char*, const char*, const char*, const char*, unsigned*, hid_t,
                            void* was_asked) {
  if (was_asked != nullptr) *static_cast<bool*>(was_asked) = true;
  return -1;
}

/// Whether the reason for the last failure mentions a word.
bool last_error_has(std::string_view word) {
  std::string reasons;
  const auto collect = [](unsigned, const H5E_error2_t* error, void* all) -> herr_t {
    if (error->desc != nullptr) *static_cast<std::string*>(all) += error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, collect, &reasons);
  return reasons.find(word) != std::string::npos;
}

/// Why an object or a file failed to open, if the cause may be this library's age.
std::optional<std::string> blame_on_version() {
  if (!last_error_has("version")) return std::nullopt;
  return fmt::format(
      "is in a newer format than HDF5 {}.{} reads, or damaged. Write it without libver=\"latest\", "
      "or open it with h5py or pynwb and hand the spikes to Hebbline in Python",
      H5_VERS_MAJOR, H5_VERS_MINOR);
}

/// Strings of either kind, which `read` fetches from a dataset or an attribute.
std::vector<std::string> read_texts(Id type, std::size_t count,
                                    const std::function<void(Id, void*)>& read) {
  std::vector<std::string> texts;
  const Handle in_memory(H5Tget_native_type(type, H5T_DIR_DEFAULT));
  if (H5Tis_variable_str(type) > 0) {
    std::vector<char*> pointers(count);
    read(in_memory.id(), static_cast<void*>(pointers.data()));
    for (char* const pointer : pointers) {
      texts.push_back(valid_utf8(pointer != nullptr ? pointer : ""));
      H5free_memory(pointer);
    }
    return texts;
  }
  const std::size_t width = H5Tget_size(type);
  std::string bytes(count * width, '\0');
  read(in_memory.id(), bytes.data());
  for (std::size_t i = 0; i < count; ++i) {
    const std::string_view padded = std::string_view(bytes).substr(i * width, width);
    texts.push_back(valid_utf8(std::string(trim(padded.substr(0, padded.find('\0'))))));
  }
  return texts;
}

/// The attribute if it is one value of the class.
Handle single_attribute(Id object, const std::string& name, H5T_class_t type_class) {
  Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT));
  const Handle type(H5Aget_type(attribute.id()));
  const Handle space(H5Aget_space(attribute.id()));
  const bool fits = H5Tget_class(type.id()) == type_class &&
                    H5Sget_simple_extent_npoints(space.id()) == 1 &&
                    H5Tget_size(type.id()) <= limits::kFileBytes >> 10U;
  return fits ? std::move(attribute) : Handle(-1);
}

}  // namespace

Handle& Handle::operator=(Handle&& other) noexcept {
  std::swap(id_, other.id_);
  return *this;
}

Handle::~Handle() {
  if (id_ < 0) return;
  const Lock lock;
  H5Idec_ref(id_);
}

const char* file_being_read() { return name_being_read; }

bool has_signature(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  std::array<char, 4> bytes{};
  for (std::streamoff at = 0; file.seekg(at).read(bytes.data(), bytes.size());) {
    if (std::string_view(bytes.data(), bytes.size()) == "\x89HDF") return true;
    at = std::max<std::streamoff>(2 * at, 512);
  }
  return false;
}

struct Object::File {
  std::unique_ptr<Reading> reading;
  std::string path;
  Handle handle;
  Handle links;
  hsize_t bytes;
};

Object::Object(std::shared_ptr<const File> file, Id id, std::string path)
    : file_(std::move(file)), handle_(std::make_shared<Handle>(id)), path_(std::move(path)) {
  if (id < 0) refuse(blame_on_version().value_or(std::string(kDamaged)));
}

Object Object::open(const std::string& path) {
  auto reading = std::make_unique<Reading>(path);
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  // Locks fail on many network drives, and on a file that a notebook still has open.
  H5Pset_file_locking(access.id(), false, true);
  Handle handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access.id()));
  if (!handle) {
    const bool is_truncated = last_error_has("truncated");
    const std::optional<std::string> too_new = blame_on_version();
    read_head(path, 1);  // Throws if it cannot be opened at all.
    if (!has_signature(path)) fail("{} is not an HDF5 file.", quote(path));
    if (too_new) fail("{} {}.", quote(path), *too_new);
    fail("{} is an HDF5 file that is {}. Copy or export it again.", quote(path),
         is_truncated ? "truncated" : "damaged, truncated or still being written");
  }
  Handle links(H5Pcreate(H5P_LINK_ACCESS));
  H5Pset_elink_cb(links.id(), refuse_external_link, nullptr);
  hsize_t bytes = 0;
  H5Fget_filesize(handle.id(), &bytes);
  const Id root = H5Oopen(handle.id(), "/", links.id());
  return {std::make_shared<File>(
              File{std::move(reading), path, std::move(handle), std::move(links), bytes}),
          root, ""};
}

void Object::refuse(std::string_view problem) const {
  fail("{}: {} {}.", quote(file_->path), quote(path_.empty() ? "/" : path_), problem);
}

std::size_t Object::file_bytes() const { return file_->bytes; }

Handle Object::type() const {
  Handle whole(H5Dget_type(id()));
  if (!column_) return whole;
  const int index = H5Tget_member_index(whole.id(), column_->c_str());
  return Handle(H5Tget_member_type(whole.id(), static_cast<unsigned>(index)));
}

Object::Kind Object::kind() const {
  if (H5Iget_type(id()) == H5I_GROUP) return Kind::group;
  switch (H5Tget_class(type().id())) {
    case H5T_INTEGER:
    case H5T_FLOAT:
      return Kind::numbers;
    case H5T_ENUM:
      return Kind::flags;
    case H5T_COMPOUND:
      return column_ ? Kind::other : Kind::table;
    case H5T_STRING:
      return Kind::texts;
    case H5T_REFERENCE:
      return Kind::references;
    default:
      return Kind::other;
  }
}

std::vector<std::string> Object::names() const {
  std::vector<std::string> names;
  if (kind() == Kind::table) {
    const Handle columns = type();
    for (int index = 0; index < H5Tget_nmembers(columns.id()); ++index) {
      char* const name = H5Tget_member_name(columns.id(), static_cast<unsigned>(index));
      names.emplace_back(name != nullptr ? name : "");
      H5free_memory(name);
    }
  }
  if (kind() != Kind::group) return names;
  const auto collect = [](hid_t, const char* name, const H5L_info_t*, void* all) -> herr_t {
    static_cast<std::vector<std::string>*>(all)->emplace_back(name);
    return 0;
  };
  if (H5Literate(id(), H5_INDEX_NAME, H5_ITER_INC, nullptr, collect, &names) < 0) refuse(kDamaged);
  return names;
}

std::optional<Object> Object::find(const std::string& name) const {
  if (kind() == Kind::table && H5Tget_member_index(type().id(), name.c_str()) >= 0) {
    Object column = *this;
    column.column_ = name;
    return column;
  }
  if (kind() != Kind::group) return std::nullopt;
  const htri_t exists = H5Lexists(id(), name.c_str(), file_->links.id());
  if (exists < 0) refuse(kDamaged);
  if (exists == 0) return std::nullopt;
  bool leads_out = false;
  const Handle links(H5Pcopy(file_->links.id()));
  H5Pset_elink_cb(links.id(), refuse_external_link, &leads_out);
  const Id member = H5Oopen(id(), name.c_str(), links.id());
  if (leads_out) {
    refuse(fmt::format("has {} in another file, which is not opened. Export one whole file",
                       quote(name)));
  }
  return Object(file_, member, path_ + "/" + name);
}

std::optional<Object> Object::find_within(const std::string& name) const {
  if (kind() != Kind::group) return find(name);
  return H5Oexists_by_name(id(), name.c_str(), file_->links.id()) > 0 ? find(name) : std::nullopt;
}

Object Object::operator[](const std::string& name) const {
  std::optional<Object> member = find(name);
  if (!member) refuse(fmt::format("lacks {}. Export the file again", quote(name)));
  return std::move(*member);
}

std::vector<std::size_t> Object::shape() const {
  // Even asking a virtual dataset for its extent may open the files behind it.
  const Handle creation(H5Dget_create_plist(id()));
  if (!creation) refuse("is not a dataset that can be read. Export the file again");
  if (H5Pget_layout(creation.id()) == H5D_VIRTUAL || H5Pget_external_count(creation.id()) > 0) {
    refuse("keeps its data in another file, which is not opened. Export one whole file");
  }
  const Handle space(H5Dget_space(id()));
  if (H5Sget_simple_extent_type(space.id()) == H5S_NULL) return {0};
  std::array<hsize_t, H5S_MAX_RANK> extents{};
  const int rank = H5Sget_simple_extent_dims(space.id(), extents.data(), nullptr);
  if (rank < 0) refuse(kDamaged);
  return {extents.begin(), extents.begin() + rank};
}

std::size_t Object::size() const {
  double count = 1;
  for (const std::size_t extent : shape()) count *= static_cast<double>(extent);
  return static_cast<std::size_t>(std::min(count, 0x1p62));
}

std::size_t Object::stored_size() const {
  // Deflate packs about a thousand bytes into one at best; a small dataset may be all fill value.
  constexpr double kBestCompression = 1100;
  constexpr double kUnwrittenBytes = 1 << 16;
  const std::size_t count = size();
  const Handle type(H5Dget_type(id()));
  const auto width = static_cast<double>(H5Tget_size(type.id()));
  const auto stored = static_cast<double>(std::min(H5Dget_storage_size(id()), file_->bytes));
  const Handle creation(H5Dget_create_plist(id()));
  const double ratio = H5Pget_nfilters(creation.id()) > 0 ? kBestCompression : 1;
  if (static_cast<double>(count) * width > stored * ratio + kUnwrittenBytes) {
    refuse(fmt::format("claims {} values, more than the file holds. Export it again", count));
  }
  if (static_cast<double>(count) * std::max(width, 8.0) > limits::kFileBytes) {
    refuse(fmt::format("is larger than the limit of {} GiB. Split it", limits::kFileBytes >> 30U));
  }
  return count;
}

void Object::read(Id type, void* into) const {
  if (size() == 0) return;
  const Handle row(column_ ? H5Tcreate(H5T_COMPOUND, H5Tget_size(type)) : -1);
  if (column_ && H5Tinsert(row.id(), column_->c_str(), 0, type) < 0) refuse(kDamaged);
  const auto succeeds = [&] {
    return H5Dread(id(), column_ ? row.id() : type, H5S_ALL, H5S_ALL, H5P_DEFAULT, into) >= 0;
  };
  if (succeeds()) return;
  Lock::lend_lzf();
  if (succeeds()) return;
  refuse(last_error_has("not registered") || last_error_has("plugin")
             ? "is compressed by a plugin, and none is loaded. Save it with gzip or uncompressed"
             : kDamaged);
}

std::vector<double> Object::numbers() const {
  if (kind() != Kind::numbers && kind() != Kind::flags) {
    refuse("should hold numbers, but does not. Export the file again");
  }
  std::vector<double> numbers(stored_size());
  read(H5T_NATIVE_DOUBLE, numbers.data());
  return numbers;
}

std::vector<std::string> Object::texts() const {
  if (kind() != Kind::texts) refuse("should hold text, but does not. Export the file again");
  return read_texts(type().id(), stored_size(), [&](Id as, void* into) { read(as, into); });
}

std::vector<std::uint64_t> Object::references() const {
  std::vector<std::uint64_t> references(stored_size());
  read(H5T_STD_REF_OBJ, references.data());
  return references;
}

Object Object::follow(std::uint64_t reference) const {
  return {file_, H5Rdereference2(id(), H5P_DEFAULT, H5R_OBJECT, &reference), path_};
}

std::vector<double> Object::region_ends() const {
  std::vector<std::array<unsigned char, sizeof(hdset_reg_ref_t)>> regions(stored_size());
  read(H5T_STD_REF_DSETREG, regions.data());
  std::vector<double> ends;
  double start = 0;
  for (const auto& region : regions) {
    const Handle space(H5Rget_region(id(), H5R_DATASET_REGION, region.data()));
    const auto count = static_cast<double>(H5Sget_select_npoints(space.id()));
    std::array<hsize_t, H5S_MAX_RANK> first{};
    std::array<hsize_t, H5S_MAX_RANK> last{};
    if (count < 0 ||
        (count > 0 && (H5Sget_select_bounds(space.id(), first.data(), last.data()) < 0 ||
                       static_cast<double>(first[0]) != start ||
                       static_cast<double>(last[0]) + 1 != start + count))) {
      refuse("holds regions that do not follow one another. Export it with a current library");
    }
    ends.push_back(start += count);
  }
  return ends;
}

bool Object::has_attribute(const std::string& name) const {
  return H5Aexists(id(), name.c_str()) > 0;
}

std::optional<std::string> Object::text_attribute(const std::string& name) const {
  const Handle attribute = single_attribute(id(), name, H5T_STRING);
  if (!attribute) return std::nullopt;
  const Handle type(H5Aget_type(attribute.id()));
  return read_texts(type.id(), 1, [&](Id as, void* into) {
    if (H5Aread(attribute.id(), as, into) < 0) refuse(kDamaged);
  })[0];
}

std::optional<double> Object::number_attribute(const std::string& name) const {
  const Handle attribute = single_attribute(id(), name, H5T_INTEGER);
  double number = 0;
  if (!attribute || H5Aread(attribute.id(), H5T_NATIVE_DOUBLE, &number) < 0) return std::nullopt;
  return number;
}

std::optional<Object> Object::object_attribute(const std::string& name) const {
  const Handle attribute = single_attribute(id(), name, H5T_REFERENCE);
  std::uint64_t reference = 0;
  if (!attribute || H5Aread(attribute.id(), H5T_STD_REF_OBJ, &reference) < 0) return std::nullopt;
  return follow(reference);
}

}  // namespace hebbline::hdf5

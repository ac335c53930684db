#include "formats/zip/zip.hpp"

#include <zip.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <new>

#include "core/fail.hpp"
#include "core/text.hpp"

namespace hebbline {
namespace {

constexpr std::size_t kBlockBytes = 1U << 16U;

[[noreturn]] void refuse_size(const std::string& name, std::uint64_t most_bytes) {
  fail("{} unpacks to more than {} MiB, the limit. Split it, or save it uncompressed.", quote(name),
       most_bytes >> 20U);
}

[[noreturn]] void refuse_damage(const std::string& name, std::string_view cause) {
  fail("{} is damaged or cut short ({}). Copy or save it again.", quote(name), cause);
}

}  // namespace

bool is_zip(std::string_view bytes) {
  return bytes.starts_with("PK\x03\x04") || bytes.starts_with("PK\x05\x06");
}

bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1F\x8B"); }

std::string gunzip(std::string_view bytes, const std::string& name, std::uint64_t most_bytes) {
  constexpr int kGzipWindow = 16 + MAX_WBITS;
  z_stream stream{};
  if (inflateInit2(&stream, kGzipWindow) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  std::string unpacked;
  std::array<char, kBlockBytes> block{};
  while (true) {
    const auto offered = static_cast<uInt>(std::min(bytes.size(), kBlockBytes));
    stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(block.data());
    stream.avail_out = kBlockBytes;
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END) {
      refuse_damage(name, stream.msg != nullptr ? stream.msg : "it ends too early");
    }
    bytes.remove_prefix(offered - stream.avail_in);
    const std::size_t count = kBlockBytes - stream.avail_out;
    if (unpacked.size() + count > most_bytes) refuse_size(name, most_bytes);
    unpacked.append(block.data(), count);
    if (status == Z_OK) continue;
    // Tapes and some transfers pad a file with zeros.
    if (bytes.find_first_not_of('\0') == std::string_view::npos) return unpacked;
    inflateReset(&stream);
  }
}

ZipArchive::ZipArchive(std::string_view bytes, std::string name, std::uint64_t most_bytes)
    : name_(std::move(name)), most_bytes_(most_bytes), archive_(nullptr, zip_discard) {
  zip_error_t error;
  zip_error_init(&error);
  const std::unique_ptr<zip_error_t, void (*)(zip_error_t*)> closer(&error, zip_error_fini);
  zip_source_t* const source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, &error);
  if (source != nullptr) archive_.reset(zip_open_from_source(source, ZIP_RDONLY, &error));
  if (archive_) return;
  zip_source_free(source);
  refuse_damage(name_, zip_error_strerror(&error));
}

std::vector<std::string> ZipArchive::members() const {
  std::vector<std::string> names;
  const zip_int64_t count = zip_get_num_entries(archive_.get(), 0);
  for (zip_int64_t index = 0; index < count; ++index) {
    const char* const found = zip_get_name(archive_.get(), static_cast<zip_uint64_t>(index), 0);
    const std::string_view member = found != nullptr ? found : "/";
    if (!member.ends_with('/') && !member.starts_with("__MACOSX/")) names.emplace_back(member);
  }
  return names;
}

std::optional<std::string> ZipArchive::read(const std::string& member) {
  zip_stat_t about;
  if (zip_stat(archive_.get(), member.c_str(), 0, &about) != 0) return std::nullopt;
  if (about.encryption_method != ZIP_EM_NONE) {
    fail("{} is protected by a password. Save it without one.", quote(name_));
  }
  if (about.size > most_bytes_ - unpacked_) refuse_size(name_, most_bytes_);
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen_index(archive_.get(), about.index, 0), zip_fclose);
  if (!file) refuse_damage(name_, zip_strerror(archive_.get()));
  // The stated size may be false, so it bounds the reading and allocates nothing.
  std::string unpacked;
  std::array<char, kBlockBytes> block{};
  while (const zip_int64_t count = zip_fread(file.get(), block.data(), block.size())) {
    if (count < 0) refuse_damage(name_, zip_file_strerror(file.get()));
    unpacked.append(block.data(), static_cast<std::size_t>(count));
    if (unpacked.size() > about.size) refuse_damage(name_, "a part is longer than it says");
  }
  unpacked_ += unpacked.size();
  return unpacked;
}

}  // namespace hebbline

#include "system/file.hpp"

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"

namespace hebbline {
namespace {

[[noreturn]] void cannot_read(const std::string& path) {
  fail<FileError>("cannot read {}: {}. Check the path.", quote(path), std::strerror(errno));
}

void check_size(const std::string& path, std::uintmax_t bytes) {
  if (bytes > limits::kFileBytes) {
    fail("{} is larger than the limit of {} GiB. Split it.", quote(path),
         limits::kFileBytes >> 30U);
  }
}

auto open_to_read(const std::string& path) {
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) cannot_read(path);
  return file;
}

}  // namespace

std::string read_head(const std::string& path, std::size_t bytes) {
  const auto file = open_to_read(path);
  // Left uninitialised, so that a generous bound costs nothing.
  const auto buffer = std::make_unique_for_overwrite<char[]>(bytes);
  std::string head(buffer.get(), std::fread(buffer.get(), 1, bytes, file.get()));
  if (std::ferror(file.get()) != 0) cannot_read(path);
  return head;
}

std::string read_file(const std::string& path) {
  const auto file = open_to_read(path);
  std::string bytes;
  std::error_code has_no_size;
  if (const auto size = std::filesystem::file_size(path, has_no_size); !has_no_size) {
    check_size(path, size);
    bytes.reserve(size);
  }
  std::array<char, 1U << 16U> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file.get())) {
    bytes.append(block.data(), count);
    check_size(path, bytes.size());
  }
  if (std::ferror(file.get()) != 0) cannot_read(path);
  return bytes;
}

std::string file_of(const std::string& name) {
  std::error_code ignored;
  return std::filesystem::exists(name, ignored) ? name : name.substr(0, name.rfind(':'));
}

bool file_exists(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::exists(path, ignored);
}

}  // namespace hebbline

#include "system/text_encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>

#include "core/fail.hpp"
#include "core/text.hpp"

namespace hebbline {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

struct Foreign {
  std::string_view magic;
  std::string_view what;
};

constexpr std::array kForeign{
    Foreign{"PK\x03\x04",
            "a spreadsheet (.xlsx, .ods) or a zip archive. In the spreadsheet program, choose "
            "File > Save As > CSV and give that file; unpack an archive"},
    Foreign{"\xD0\xCF\x11\xE0",
            "a workbook in Excel's old format (.xls), or one with a password. In Excel, choose "
            "File > Save As > .xlsx or CSV, without a password, and give that file"},
    Foreign{"\x1F\x8B", "compressed with gzip. Unpack it with gunzip"},
    Foreign{"# Created by Octave", "in the text format of Octave. Save it there with save -v7"},
    Foreign{"%PDF-", "a PDF document. Save the numbers as CSV"},
    Foreign{"{\\rtf", "rich text. Save it as plain text"},
    Foreign{"version https://git-lfs", "a Git LFS pointer. Fetch the data with 'git lfs pull'"},
};

/// Null for encodings whose unit is a byte.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  // Without a mark, UTF-16 shows in the zero half of nearly every character.
  const std::size_t pairs = std::min<std::size_t>(bytes.size() / 2, 256);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < 2 * pairs; ++i) zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  if (zeros[0] == 0 && 4 * zeros[1] > 3 * pairs) return "UTF-16LE";
  if (zeros[1] == 0 && 4 * zeros[0] > 3 * pairs) return "UTF-16BE";
  return nullptr;
}

bool is_binary(unsigned char byte) { return byte < 0x20 && (byte < '\t' || byte > '\r'); }

/// Also drops byte-order marks, which joined files have in the middle.
void unify_line_ends(std::string& text) {
  if (text.find('\r') == std::string::npos && text.find(kByteOrderMark) == std::string::npos)
    return;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == kByteOrderMark[0] && text.compare(i, 3, kByteOrderMark) == 0) {
      i += 2;
    } else if (text[i] != '\r') {
      text[kept++] = text[i];
    } else if (text[i + 1] != '\n') {
      text[kept++] = '\n';
    }
  }
  text.resize(kept);
}

}  // namespace

std::string to_utf8(std::string_view bytes, const char* encoding) {
  const iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    fail("this system cannot decode {} text. Save the file as UTF-8.", encoding);
  }
  std::string text;
  std::array<char, 4096> block{};
  char* in = const_cast<char*>(bytes.data());
  for (std::size_t left = bytes.size(); left > 0;) {
    char* out = block.data();
    std::size_t room = block.size();
    const bool is_invalid =
        iconv(converter, &in, &left, &out, &room) == static_cast<std::size_t>(-1) && errno != E2BIG;
    text.append(block.data(), out);
    if (is_invalid) {
      text += "\uFFFD";
      ++in;
      --left;
    }
  }
  iconv_close(converter);
  return text;
}

std::string valid_utf8(std::string bytes) {
  unsigned char bits = 0;
  for (const char byte : bytes) bits |= static_cast<unsigned char>(byte);
  if (bits < 0x80 || to_utf8(bytes, "UTF-8") == bytes) return bytes;
  return to_utf8(bytes, "CP1252");
}

std::string decode_text(std::string bytes, const std::string& name) {
  for (const Foreign& foreign : kForeign) {
    if (bytes.starts_with(foreign.magic)) fail("{} is {}.", quote(name), foreign.what);
  }
  if (const char* const encoding = wide_encoding(bytes)) bytes = to_utf8(bytes, encoding);
  if (bytes.ends_with('\x1A')) bytes.pop_back();  // The end-of-file mark of DOS.
  if (std::any_of(bytes.begin(), bytes.end(), [](char byte) { return is_binary(byte); })) {
    fail("{} holds binary data, in no format that Hebbline reads, or is damaged. Save it as CSV.",
         quote(name));
  }
  unify_line_ends(bytes);
  return valid_utf8(std::move(bytes));
}

}  // namespace hebbline

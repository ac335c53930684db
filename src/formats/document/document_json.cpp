#include <charconv>
#include <nlohmann/json.hpp>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "formats/document/document.hpp"

namespace hebbline {
namespace {

std::string from_hex(const Node& hex) {
  const std::string& digits = hex.text();
  std::string bytes;
  for (std::size_t at = 0; at < digits.size(); at += 2) {
    unsigned byte = 0;
    const char* const end = digits.data() + at + 2;
    if (at + 2 > digits.size() || std::from_chars(end - 2, end, byte, 16).ptr != end) {
      hex.refuse("a 'hex' text is damaged. Copy the file again.");
    }
    bytes += static_cast<char>(byte);
  }
  return bytes;
}

/// Listens to the parser, so that it can stop before the rows of a large result.
class Builder {
 public:
  Builder(const std::string& name, std::string_view last_key)
      : file_(std::make_shared<std::string>(name)), last_key_(last_key), open_(1) {}

  Node finish() && { return std::move(open_.size() > 1 ? open_[1] : open_[0].children.front()); }

  bool null() { return add(Node::Kind::text, {}); }
  bool boolean(bool value) { return add(Node::Kind::boolean, value ? "true" : "false"); }
  bool number_integer(std::int64_t value) { return add(Node::Kind::number, std::to_string(value)); }
  bool number_unsigned(std::uint64_t value) {
    return add(Node::Kind::number, std::to_string(value));
  }
  bool number_float(double, const std::string& text) { return add(Node::Kind::number, text); }
  bool string(std::string& text) { return add(Node::Kind::text, std::move(text)); }
  bool binary(nlohmann::json::binary_t&) { return null(); }
  bool start_object(std::size_t) { return open(Node::Kind::table); }
  bool start_array(std::size_t) { return open(Node::Kind::list); }
  bool end_object() { return close(); }
  bool end_array() { return close(); }

  bool key(std::string& name) {
    const std::vector<Node>& before = open_.back().children;
    key_ = std::move(name);
    return open_.size() > 2 || last_key_.empty() || before.empty() ||
           before.back().key != last_key_;
  }

  bool parse_error(std::size_t position, const std::string&, const std::exception&) {
    fail("{} is not JSON, or is damaged or cut short near byte {}. Copy it again.", quote(*file_),
         position);
  }

 private:
  [[nodiscard]] Node make(Node::Kind kind, std::string value) const {
    const Node& parent = open_.back();
    return {kind, parent.kind == Node::Kind::list ? parent.key : key_, std::move(value), {}, file_};
  }

  bool add(Node::Kind kind, std::string value) {
    open_.back().children.push_back(make(kind, std::move(value)));
    return true;
  }

  bool open(Node::Kind kind) {
    if (open_.size() > limits::kNesting) {
      fail("{} is nested more than {} deep, so it is no result.", quote(*file_), limits::kNesting);
    }
    open_.push_back(make(kind, {}));
    return true;
  }

  bool close() {
    Node node = std::move(open_.back());
    open_.pop_back();
    if (node.kind == Node::Kind::table && node.children.size() == 1 &&
        node.find("hex") != nullptr) {
      node = {Node::Kind::text, node.key, from_hex(node.children.front()), {}, file_};
    }
    open_.back().children.push_back(std::move(node));
    return true;
  }

  std::shared_ptr<const std::string> file_;
  std::string_view last_key_;
  /// A holder for the root, then each table or list that has not ended yet.
  std::vector<Node> open_;
  std::string key_;
};

}  // namespace

Node parse_json(std::string_view text, const std::string& name, std::string_view last_key) {
  Builder builder(name, last_key);
  nlohmann::json::sax_parse(text, &builder);
  return std::move(builder).finish();
}

}  // namespace hebbline

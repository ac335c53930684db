#include "formats/hdf5/tree.hpp"

namespace hebbline::hdf5 {
namespace {

class Node : public arrays::Value {
 public:
  /// Groups that link to one another could unfold without end, but for `visits_left`.
  Node(Object object, std::shared_ptr<std::size_t> visits_left)
      : object_(std::move(object)), visits_left_(std::move(visits_left)) {
    if ((*visits_left_)-- == 0) object_.refuse("has links that lead in circles. Export it again");
    is_column_major = false;
    unit = object_.text_attribute("units").value_or(object_.text_attribute("unit").value_or(""));
    const Object::Kind stored = object_.kind();
    if (stored == Object::Kind::group || stored == Object::Kind::table) {
      kind = Kind::structure;
      fields = object_.names();
      return;
    }
    if (stored == Object::Kind::references || stored == Object::Kind::other) return;
    shape = object_.shape();
    kind = stored == Object::Kind::numbers ? Kind::numbers
           : stored == Object::Kind::flags ? Kind::flags
           : shape.empty()                 ? Kind::text
                                           : Kind::texts;
  }

  [[nodiscard]] std::vector<double> numbers() const override { return object_.numbers(); }
  [[nodiscard]] std::vector<std::string> texts() const override { return object_.texts(); }
  [[nodiscard]] std::string text() const override { return kind == Kind::text ? texts()[0] : ""; }

  [[nodiscard]] Pointer field(const std::string& name, std::size_t /*index*/) const override {
    std::optional<Object> member = object_.find_within(name);
    if (!member) return std::make_shared<Value>();
    return std::make_shared<Node>(std::move(*member), visits_left_);
  }

 private:
  Object object_;
  std::shared_ptr<std::size_t> visits_left_;
};

}  // namespace

arrays::Value::Pointer as_value(const Object& object) {
  return std::make_shared<Node>(object, std::make_shared<std::size_t>(object.file_bytes()));
}

}  // namespace hebbline::hdf5

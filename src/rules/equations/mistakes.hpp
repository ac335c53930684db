#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "hebbline/error.hpp"

namespace hebbline::equations {

/// A refusal after which reading can go on.
struct Mistake : InputError {
  Mistake(const InputError& error, std::size_t at) : InputError(error), offset(at) {}

  std::size_t offset;
};

struct Source {
  std::string name;
  std::string text;

  [[nodiscard]] Mistake mistake(std::size_t offset, std::string_view problem) const;
  [[noreturn]] void refuse(std::size_t offset, std::string_view problem) const {
    throw mistake(offset, problem);
  }
};

/// Collects a file's mistakes, so that its author can mend them in one go.
class Mistakes {
 public:
  /// Raises them once there are too many to read.
  void add(const Mistake& mistake);

  /// Returns whether the part got through.
  template <class Part>
  bool attempt(const Part& part) {
    try {
      part();
      return true;
    } catch (const Mistake& mistake) {
      add(mistake);
      return false;
    }
  }

  [[nodiscard]] std::size_t count() const { return found_.size(); }
  /// Throws one InputError with all of them in the order of the file, if there are any.
  void raise();

 private:
  std::vector<Mistake> found_;
};

}  // namespace hebbline::equations

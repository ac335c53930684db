#include "hebbline/setting.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace hebbline {

Setting setting(std::string key, double value) { return {std::move(key), fmt::to_string(value)}; }

Setting times_setting(std::string key, const std::vector<double>& times_ms) {
  return {std::move(key), fmt::format("{}", fmt::join(times_ms, " "))};
}

Setting sweep(std::string key, const std::vector<double>& values) {
  return {std::move(key), fmt::format("{}", fmt::join(values, ","))};
}

Setting sweep(std::string key, double start, double stop, double step) {
  return {std::move(key), fmt::format("{}:{}:{}", start, stop, step)};
}

Setting log_sweep(std::string key, double start, double stop, int count) {
  return {std::move(key), fmt::format("log:{}:{}:{}", start, stop, count)};
}

}  // namespace hebbline

#include <gtest/gtest.h>
#include <hdf5.h>

#include <csignal>
#include <filesystem>

#include "formats/hdf5/library.hpp"
#include "hebbline/error.hpp"
#include "hebbline/recording.hpp"
#include "system/child_process.hpp"

namespace hebbline {
namespace {

TEST(Hdf5, ReadingLeavesTheLibraryAsItWas) {
  const std::string path = testing::TempDir() + "hebbline_empty.h5";
  H5Fclose(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT));
  EXPECT_THROW(read_spikes(path), InputError);
  std::filesystem::remove(path);
  {
    const hdf5::Lock lock;
    hdf5::Lock::lend_lzf();
  }
  unsigned plugins = 0;
  H5E_auto2_t on_error = nullptr;
  H5PLget_loading_state(&plugins);
  H5Eget_auto2(H5E_DEFAULT, &on_error, nullptr);
  EXPECT_EQ(plugins, H5PL_ALL_PLUGIN);
  EXPECT_NE(on_error, nullptr);
  const hdf5::Lock without_plugins;
  EXPECT_LE(H5Zfilter_avail(32000), 0);
}

TEST(ChildProcess, PassesOnResultsAndErrorsButNoCrash) {
  const std::string large(1U << 20U, 'x');
  EXPECT_EQ(in_child_process([&] { return std::string(large); }, 10), large);
  EXPECT_THROW(in_child_process([]() -> std::string { throw FileError("gone"); }, 10), FileError);
  EXPECT_FALSE(in_child_process([] { return std::to_string(std::raise(SIGSEGV)); }, 10));
  const auto stall = [] {
    for (const volatile bool goes_on = true; goes_on;) continue;
    return std::string();
  };
  EXPECT_FALSE(in_child_process(stall, 1));
}

}  // namespace
}  // namespace hebbline

#include "system/process.hpp"

#include <dlfcn.h>
#include <sys/ioctl.h>
#include <unistd.h>

namespace hebbline {

bool is_terminal(std::FILE* stream) { return isatty(fileno(stream)) != 0; }

std::size_t terminal_width(std::FILE* stream) {
  winsize size{};
  return ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}

void* load_library(std::initializer_list<const char*> names) {
  for (const char* const name : names) {
    if (void* const library = dlopen(name, RTLD_LAZY | RTLD_GLOBAL)) return library;
  }
  return nullptr;
}

const char* library_problem() { return dlerror(); }

void* find_symbol(void* library, const char* name) { return dlsym(library, name); }

}  // namespace hebbline

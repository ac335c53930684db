#pragma once

#include <cstdio>
#include <initializer_list>

namespace hebbline {

bool is_terminal(std::FILE* stream);
/// In characters; 0 if the terminal does not say.
std::size_t terminal_width(std::FILE* stream);

/// Loads the first of these that can be loaded, for good, and with its symbols open to the
/// libraries that it loads in turn. Null if there is none; `library_problem` then says why.
void* load_library(std::initializer_list<const char*> names);
const char* library_problem();
/// Null if the library has no such symbol.
void* find_symbol(void* library, const char* name);

}  // namespace hebbline

#pragma once

#include <string>

namespace hebbline {

/// Starts the user's browser on an address, without waiting for it. False if there is no desktop
/// or nothing to open it with.
bool open_in_browser(const std::string& address);

/// Lets a listening socket take a port that was closed moments ago, but not one that is in use.
void allow_rebinding(int socket);

}  // namespace hebbline

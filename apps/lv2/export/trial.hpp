#pragma once

#include <filesystem>
#include <string>

namespace earflow::lv2 {

/// Starts a bundle's plugin as a host would. Returns why it will not start at that rate, or "".
std::string try_bundle(const std::filesystem::path& bundle, double rate);

}  // namespace earflow::lv2

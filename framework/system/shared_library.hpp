// Shared libraries. One that is loaded stays so for good, because what it made (exceptions,
// thread-local data) may outlive any owner. Failures throw std::runtime_error with just the cause.
#pragma once

#include <string>
#include <vector>

namespace earflow {

/// Returns dlopen's handle.
void* open_library(const std::string& path);

/// The same from a private copy, which is made anew whenever the file has changed. Writing over a
/// library that was loaded in place changes the code under the running program.
void* open_library_copy(const std::string& path);

/// The paths of all that the process has loaded.
std::vector<std::string> loaded_libraries();

struct NeededLibrary {
  std::string name;  ///< As it is asked for, such as libfmt.so.9.
  std::string path;
};

/// Loads the libraries, and lists their direct and indirect dependencies, each after its own.
std::vector<NeededLibrary> libraries_needed_by(const std::vector<std::string>& paths);

}  // namespace earflow

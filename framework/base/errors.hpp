// Errors say what is wrong, and carry a Remedy. Only the front end knows the words for that: a flag
// on the command line, or a keyword in Python.
#pragma once

#include <earflow/error.hpp>

#include <string>

namespace earflow {

/// The request is wrong, rather than the graph or the machine.
class UsageError : public Error {
 public:
  using Error::Error;
};

/// A front end's words for a remedy, or "" if it offers none.
using WayOut = const char* (*)(Remedy);

/// `none` for an exception that is not an Error.
Remedy remedy_of(const std::exception& error);

/// The message, followed by the front end's words for its remedy.
std::string explain(const std::exception& error, WayOut way_out);
Diagnostic explain(Diagnostic diagnostic, WayOut way_out);

/// Throws the FileError "cannot read 'PATH': CAUSE". The path - is standard input.
[[noreturn]] void refuse_to_read(const std::string& path, const std::exception& cause);

/// Returns `read()`. A std::runtime_error from it becomes the cause for `refuse_to_read`.
template <class Read>
auto reading(const std::string& path, Read read) {
  try {
    return read();
  } catch (const std::runtime_error& cause) {
    refuse_to_read(path, cause);
  }
}

}  // namespace earflow

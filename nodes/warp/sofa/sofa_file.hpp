// A SOFA file's contents, however they are stored. Failures throw std::runtime_error with the
// cause.
#pragma once

#include <memory>
#include <string>
#include <vector>

namespace earflow::sofa {

/// In the file's own order. Empty where the file lacks it.
struct Variable {
  std::vector<double> values = {};
  std::vector<std::size_t> shape = {};
  std::string type = {};  ///< Of coordinates, as the file has it.
  std::string units = {};
};

/// The dimensions of Data.IR. All are 0 where the file lacks it.
struct Dimensions {
  std::size_t measurements = 0;
  std::size_t receivers = 0;
  std::size_t taps = 0;
  std::size_t emitters = 0;
};

class File {
 public:
  virtual ~File() = default;
  /// Of the whole file, or "".
  virtual std::string attribute(const char* name) const = 0;
  virtual Variable variable(const char* name) const = 0;
  virtual Dimensions dimensions() const = 0;
  /// Receivers x taps.
  virtual std::vector<double> responses(std::size_t measurement, std::size_t emitter) const = 0;
  /// The most that is kept of the responses while they are read.
  virtual double cache_bytes() const = 0;
};

/// By its first bytes, or else by its name, so that a damaged one gets an error about SOFA.
bool is_sofa(const std::string& path);
std::unique_ptr<File> open(const std::string& path);

/// What the module around the HDF5 library exports. Null, with `cause` set, if it cannot.
using OpenWithHdf5 = File* (*)(const std::string& path, std::string& cause);

}  // namespace earflow::sofa

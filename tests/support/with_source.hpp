#pragma once

#include <algorithm>

#include "support/with_input.hpp"

/// With s.wav, which is in.wav in 16 bits.
struct WithSource : WithInput {
  WithSource() { make("sox -D in.wav -b 16 s.wav"); }

  /// What a shell word that names a file, or a pipeline that ends in '|', is read as.
  Audio read(const std::string& source, const std::string& warning = "") const {
    INFO(source);
    const Outcome outcome =
        (*this)(source.ends_with('|') ? source + " earflow run copy.yaml -qo out.npy -i -"
                                      : "earflow run copy.yaml -qo out.npy -i " + source);
    REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
    CHECK(outcome.err == Has{warning});
    CHECK(std::count(outcome.err.begin(), outcome.err.end(), '\n') == (warning.empty() ? 0 : 1));
    return read_npy(*this / "out.npy");
  }
  Series samples() const { return read_audio(*this / "s.wav").samples; }
};

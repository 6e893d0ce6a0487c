#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include "support/places.hpp"

int main(int argc, char** argv) {
  const int status = doctest::Context(argc, argv).run();
  constexpr int skipped = 77;
  return status == 0 && earflow::test::reference_was_missing() ? skipped : status;
}

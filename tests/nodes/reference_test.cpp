// Comparisons with the results of programs that this project did not write.
#include <sstream>

#include "support/test.hpp"

namespace {

/// The worst band's error against Slaney's Auditory Toolbox.
double gammatone_error(const std::string& rate, const std::string& method) {
  const std::string stem = reference_path("gammatone_" + rate);
  std::istringstream lines(read_file(stem + "_frequencies.txt"));
  std::string centres;
  for (std::string hz; lines >> hz;) centres += hz + ", ";
  const Audio expected = read_npy(stem + ".npy");
  const Audio actual =
      through(fmt::format("type: gammatone_bank, method: {}, frequencies: [{}]", method, centres),
              read_audio(stem + ".wav"));
  REQUIRE(actual.bands == expected.bands);
  double worst = -HUGE_VAL;
  for (std::size_t band = 0; band < expected.bands; ++band) {
    const double error = error_db(actual.band(band), expected.band(band));
    if (!(error <= worst)) worst = error;
  }
  return worst;
}

}  // namespace

TEST_CASE("the gammatone bank matches the Auditory Toolbox in every band") {
  if (!have_reference()) return;
  on_every_instruction_set([](const std::string& name) {
    for (const std::string rate : {"22050", "88200", "160000"}) {
      INFO(name, " at ", rate, " Hz");
      CHECK(gammatone_error(rate, "holdsworth") < -80);
      CHECK(gammatone_error(rate, "slaney") < -120);
    }
  });
}

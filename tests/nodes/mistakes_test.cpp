// Input that is valid, and probably not what was meant.
#include "support/with_input.hpp"

TEST_CASE("a curve that lies wholly outside the bands is pointed out") {
  const auto warning = [](const std::string& node) {
    return warnings(chain({"type: gammatone_bank, bands: 8, low: 100, high: 4000", node}));
  };
  CHECK(warning("type: nal_r, audiogram: {0.25: 10, 1: 20, 8: 70}") ==
        Has{"spans 0.25 to 8 Hz, wholly below the bands of 250 to 6000 Hz, so all of them get its "
            "last value; if it is in kHz"});
  CHECK(warning("type: gain, db: {5000: 0, 9000: 6}") == Has{"wholly above the bands"});
  CHECK(warning("type: gain, db: {20: 0, 20000: 6}") == "");
  CHECK(warning("type: gain, db: {3000: 0, 9000: 6}") == "");
}

TEST_CASE("sections that were designed for another rate are refused") {
  const std::string node = "type: filter, sos: [[0.5, 0, 0, 1, 0, 0]], sos_rate: 16000";
  CHECK(through(node, impulse(2, 16000)).samples == Series{0.5, 0});
  CHECK(errors(chain({node})) == Has{"designed for 16000 Hz, and the signal has 48000 Hz"});
  CHECK(errors(chain({"type: filter, hz: 100, sos_rate: 16000"})) == Has{"no effect without sos"});
}

TEST_CASE("floats on the scale of int16 are read as they are, and pointed out") {
  const WithInput here;
  const auto warning = [&](const Series& samples) {
    write_audio(here / "x.wav", {.samples = samples});
    const Outcome outcome = here("earflow run copy.yaml -qi x.wav -o x.npy");
    CHECK(read_npy(here / "x.npy").samples == samples);
    return outcome.err;
  };
  CHECK(warning({0.5, -9000.25}) == Has{"on the scale of int16, all levels are 90.3 dB too high"});
  CHECK(warning({3, -40, 0}) == Has{"divide it by 32768"});
  CHECK(warning({3.5, -40, 0}) == "");
  CHECK(warning({0, 5, 0}) == "");
}

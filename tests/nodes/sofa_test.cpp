// SOFA files as the databases hold them, built with ncgen.
#include <earflow/earflow.hpp>
#include <filesystem>
#include <map>

#include "base/fft.hpp"
#include "support/test.hpp"

namespace {

/// Measurement m is a pulse at tap 10 of (m + 1) / 100 in the first receiver, and that over r + 1
/// in receiver r.
struct SofaFile {
  std::size_t measurements = 4;
  std::size_t receivers = 2;
  std::string number = "double";
  std::string type = "FIR";
  std::string more_attributes = {};
  std::string source_type = "spherical";
  std::map<std::string, std::string> values{
      {"SourcePosition(M, C)", "0,0,1, 90,0,1, 180,0,1, 270,0,1"},
      {"Data.SamplingRate(I)", "48000"}};

  std::string node(const Folder& here, const std::string& keys) const {
    std::string variables;
    std::string data;
    for (const auto& [variable, numbers] : values) {
      variables += "double " + variable + " ;\n";
      data += variable.substr(0, variable.find('(')) + " = " + numbers + " ;\n";
    }
    data += "Data.IR = ";
    for (std::size_t i = 0; i < measurements * receivers; ++i) {
      const std::size_t measurement = i / receivers;
      data += fmt::format("0,0,0,0,0,0,0,0,0,0,{},0,\n",
                          (measurement + 1.0) / 100 / (i % receivers + 1.0));
    }
    data.replace(data.size() - 2, 1, ";");
    write_file(here / "x.cdl", fmt::format(R"(netcdf x {{
dimensions: I = 1 ; C = 3 ; E = 1 ; N = 12 ; M = {} ; R = {} ;
variables: {} {} Data.IR(M, R, N) ; SourcePosition:Type = "{}" ;
:Conventions = "SOFA" ; :SOFAConventions = "General{}" ; :DataType = "{}" ; {}
data: {} }})",
                                           measurements, receivers, variables, number, source_type,
                                           type, type, more_attributes, data));
    const Outcome made = shell(here, "ncgen -k nc4 -o x.sofa x.cdl");
    REQUIRE_MESSAGE(made.status == 0, made.err);
    return fmt::format("type: convolver, file: {}, {}", here / "x.sofa", keys);
  }

  /// What comes out of each channel at tap 10, times 100.
  Series pulses(const std::string& keys) const {
    const Folder here;
    Audio out = through(node(here, keys), impulse(64));
    Series found;
    for (std::size_t c = 0; c < out.channels; ++c)
      found.push_back(std::round(1e4 * out.at(10, c)) / 100);
    return found;
  }

  std::string warning(const std::string& keys) const { return warnings(chain({node({}, keys)})); }
};

}  // namespace

TEST_CASE("only what is used must be in order: any room, number type, attribute or receivers") {
  CHECK(SofaFile{.more_attributes = R"(:RoomType = "reverberant" ;)"}.pulses("azimuth: 90") ==
        Series{2, 1});
  CHECK(SofaFile{.number = "float", .more_attributes = R"(:Organization = "Universität" ;)"}.pulses(
            "azimuth: 90") == Series{2, 1});
  CHECK(SofaFile{.source_type = "Spherical"}.pulses("azimuth: -90") == Series{4, 2});
  CHECK(SofaFile{.receivers = 4}.pulses("azimuth: 180") == Series{3, 1.5, 1, 0.75});
  CHECK(SofaFile{.receivers = 1}.pulses("") == Series{1});
}

TEST_CASE("directions are those that the listener sees") {
  SofaFile moved{.source_type = "CARTESIAN"};
  moved.values["SourcePosition(M, C)"] = "4,5,1, 3,6,1, 2,5,1, 3,4,1";
  moved.values["ListenerPosition(I, C)"] = "3,5,1";
  CHECK(moved.pulses("azimuth: 0")[0] == 1);
  CHECK(moved.pulses("azimuth: 180")[0] == 3);
  SofaFile turning;
  turning.values["SourcePosition(M, C)"] = "0,0,1, 0,0,1, 0,0,1, 0,0,1";
  turning.values["ListenerView(M, C)"] = "1,0,0, 0,-1,0, -1,0,0, 0,1,0";
  CHECK(turning.pulses("azimuth: 90")[0] == 2);
}

TEST_CASE("the left ear comes out first") {
  SofaFile file;
  file.values["ReceiverPosition(R, C, I)"] = "0,-0.09,0, 0,0.09,0";
  CHECK(file.pulses("azimuth: 90") == Series{1, 2});
  file.values["ReceiverPosition(R, C, I)"] = "4.71,0,0, 1.57,0,0";
  file.more_attributes =
      R"(ReceiverPosition:Type = "spherical" ; ReceiverPosition:Units = "rad" ;)";
  CHECK(file.pulses("azimuth: 90") == Series{1, 2});
}

TEST_CASE("a distance can be chosen, and a far direction is warned of") {
  SofaFile file;
  file.values["SourcePosition(M, C)"] = "0,0,0.2, 90,0,0.2, 0,0,3, 90,0,3";
  CHECK(file.pulses("azimuth: 90, distance: 3")[0] == 4);
  CHECK(file.pulses("azimuth: 90")[0] == 2);
  CHECK(file.warning("azimuth: 90") == Has{"measured at 0.2 and 3 m, and 0.2 m is used"});
  CHECK(file.warning("azimuth: 76, distance: 3").empty());
  CHECK(file.warning("azimuth: 70, distance: 3") == Has{"is 20 degrees from the one asked for"});
}

TEST_CASE("fractional and negative delays keep the time between the ears") {
  for (const auto& [delays, frames] : {std::pair{"3.49, 4.51", 1.02}, {"-20, 0.5", 20.5}}) {
    SofaFile file;
    file.values["Data.Delay(I, R)"] = delays;
    const Folder here;
    const Audio out = through(file.node(here, ""), impulse(512, 48000, 100));
    const double radians =
        std::arg(spectrum_at(out.channel(0), 500, 48000) / spectrum_at(out.channel(1), 500, 48000));
    CHECK(radians / (2 * pi * 500) * 48000 == Near{frames, 0.02});
  }
}

TEST_CASE("40,000 directions load") {
  SofaFile file{.measurements = 40000};
  std::string& places = file.values["SourcePosition(M, C)"] = "";
  for (int m = 0; m < 40000; ++m)
    places += fmt::format("{}{},{},1\n", m > 0 ? "," : "", m % 360, m / 360 - 50);
  CHECK(file.pulses("azimuth: 7, elevation: 50")[0] == Near{100 * 360 + 7 + 1, 0.1});
}

TEST_CASE("a refusal gives its true cause") {
  const Folder here;
  CHECK(errors(chain({SofaFile{.type = "TF"}.node(here, "")})) ==
        Has{"its data are of the type 'TF'"});
  CHECK(errors(chain({SofaFile{.source_type = "polar"}.node(here, "")})) ==
        Has{"not cartesian or spherical"});
  const std::string node = SofaFile{}.node(here, "");
  write_file(here / "x.sofa", read_file(here / "x.sofa").substr(0, 3000));
  CHECK(errors(chain({node})) == Has{"truncated"});
}

TEST_CASE("a tone that is carried round the head does not click, and arrives where it was sent") {
  const Audio tone = sine(500, 5 * 48000, 48000, 0.5);
  const std::vector<float> input(tone.samples.begin(), tone.samples.end());
  // The full fit takes long under a sanitizer.
  for (const std::string type :
       {"convolver", slowed_down() ? "warp_design, fit: prony, lambda: bark" : "warp_design"}) {
    INFO(type);
    const std::string node = fmt::format("type: {}, file: {}", type, kemar_path());
    Processor processor = Processor::from_string(chain({node}));
    processor.prepare({48000});
    std::vector<float> output(2 * input.size());
    const std::size_t step = 2400;
    for (std::size_t frame = 0; frame < input.size(); frame += step) {
      processor.set("n0.azimuth", std::min(frame / (4 * 48000.0), 1.0) * 360 - 300);
      processor.process(std::span(input).subspan(frame, step),
                        std::span(output).subspan(2 * frame, 2 * step));
    }
    const Audio ears{48000, 2, 1, {output.begin(), output.end()}};
    const Audio still = through(node + ", azimuth: 60", tone);
    for (const std::size_t ear : {0, 1}) {
      // The ends are tapered away, so that only the moves spread the tone.
      Series heard = slice(ears.channel(ear), 4800, 1 << 17 | 1 << 16);
      for (std::size_t k = 0; k < heard.size(); ++k)
        heard[k] *= std::min(1.0, std::pow(std::sin(pi * k / heard.size()) * 4, 4));
      const std::vector<Complex> spectrum = fft(heard, 1 << 18);
      double spread = 0;
      double all = 0;
      for (std::size_t bin = 0; bin < 1 << 17; ++bin) {
        all += std::norm(spectrum[bin]);
        if (std::abs(bin * 48000.0 / (1 << 18) - 500) > 100) spread += std::norm(spectrum[bin]);
      }
      CHECK(10 * std::log10(spread / all) < -50);
      const std::size_t late = 230000;
      CHECK(error_db(slice(ears.channel(ear), late + processor.latency(), 4800),
                     slice(still.channel(ear), late, 4800)) < -50);
    }
  }
}

TEST_CASE("the direction counts before the distance, unless a distance is given") {
  SofaFile room;
  room.values["SourcePosition(M, C)"] = "0,0,2, 30,0,2.4, 110,0,1.6, 250,0,0";
  CHECK(room.pulses("azimuth: 30")[0] == 2);
  CHECK(room.warning("azimuth: 30").empty());
  CHECK(room.pulses("azimuth: 250")[0] == 4);
  CHECK(room.pulses("azimuth: 30, distance: 2")[0] == 1);
}

TEST_CASE("an emitter lies where the source's position and view put it") {
  SofaFile file{.more_attributes = R"(EmitterPosition:Type = "spherical" ;)"};
  file.values["SourcePosition(M, C)"] = "0,0,0, 0,0,0, 0,0,0, 0,0,0";
  file.values["EmitterPosition(E, C, M)"] = "0,90,180,270, 0,0,0,0, 1,1,1,1";
  CHECK(file.pulses("azimuth: 90") == Series{2, 1});
  CHECK(file.warning("azimuth: 90").empty());
  file.values["SourceView(I, C)"] = "0,1,0";
  CHECK(file.pulses("azimuth: 90")[0] == 1);
}

TEST_CASE("a file that is written over while it is open is read anew, and never as a mix of both") {
  const Folder here;
  const Folder elsewhere;
  const std::string graph = chain({SofaFile{}.node(here, "azimuth: 0")});
  // A version that was closed again does not count.
  run(graph, impulse(12));
  std::filesystem::last_write_time(
      here / "x.sofa", std::filesystem::last_write_time(here / "x.sofa") - std::chrono::hours(1));
  Processor first = Processor::from_string(graph);
  first.prepare({48000});

  SofaFile turned;
  turned.values["SourcePosition(M, C)"] = "90,0,1, 180,0,1, 0,0,1, 270,0,1";
  turned.node(elsewhere, "");
  write_file(here / "x.sofa", read_file(elsewhere / "x.sofa"));
  CHECK(run(graph, impulse(12)).at(10) == Near{0.03, 1e-7});
  CHECK_THROWS_WITH(first.set("n0.azimuth", 90), doctest::Contains("has been written over"));
}

#include "support/with_input.hpp"

namespace {

/// A folder with x.txt.
struct WithList : WithInput {
  explicit WithList(const std::string& text) { write_file(*this / "x.txt", text); }

  std::string node(const std::string& keys = "") const {
    return "type: parametric_eq, file: " + *this / "x.txt" + ", " + keys;
  }
  Series response(const std::string& keys = "") const {
    return through(node(keys), impulse(24000)).samples;
  }
  double db_at(double hz, const std::string& keys = "") const {
    return db(std::abs(spectrum_at(response(keys), hz, 48000)));
  }
  std::string error(const std::string& keys = "") const { return errors(chain({node(keys)})); }
};

}  // namespace

TEST_CASE("parametric_eq matches ffmpeg's filters, in any encoding and line ending") {
  const Folder here;
  const Audio input = noise(20000);
  write_audio(here / "in.wav", input);
  write_file(here / "list.txt", R"(Filter Settings file
Notes: Hörplatz
Preamp: -5.2 dB
Filter 1: ON LSC Fc 105 Hz Gain 4.8 dB Q 0.70
Filter  2: ON  PK       Fc   43,50 Hz  Gain  -7,20 dB  Q  6,300
Filter 3: OFF PK Fc 5000 Hz Gain 9.0 dB Q 1.00
Filter 4: ON HSC Fc 10000 Hz Gain 2.2 dB Q 0.70
Filter 5: ON None
Filter: ON HPQ Fc 20 Hz Q 0.5
Filter: ON LP Fc 18000 Hz
Filter: ON NO Fc 700 Hz Q 9
Filter: ON AP Fc 900 Hz Q 2
Filter: ON PK Fc 3000 Hz Gain 3 dB BW Oct 0.5
)");
  std::string filters = "volume=-5.2dB:precision=double";
  for (const char* filter :
       {"lowshelf=f=105:g=4.8:t=q:w=0.7", "equalizer=f=43.5:g=-7.2:w=6.3",
        "highshelf=f=10000:g=2.2:t=q:w=0.7", "highpass=f=20:w=0.5", "lowpass=f=18000:w=0.70710678",
        "bandreject=f=700:w=9", "allpass=f=900:t=q:w=2", "equalizer=f=3000:g=3:t=o:w=0.5"})
    filters += fmt::format(",{}:r=f64", filter);
  REQUIRE(shell(here, "ffmpeg -i in.wav -c:a pcm_f64le -af " + filters + " out.wav").status == 0);
  for (const std::string conversion : {"cat", "sed 's/$/\\r/' | iconv -f utf8 -t latin1",
                                       "tr '\\n' '\\r'", "iconv -f utf8 -t utf16"}) {
    REQUIRE(shell(here, "cat list.txt | " + conversion + " > x.txt").status == 0);
    CHECK(error_db(through("type: parametric_eq, file: " + here / "x.txt", input).samples,
                   read_audio(here / "out.wav").samples) < -120);
  }
}

TEST_CASE("parametric_eq serves channels apart, and refuses what it would have to leave out") {
  const Folder here;
  const std::string node = "type: parametric_eq, file: " + here / "x.txt";
  write_file(here / "x.txt", "Preamp: -20 dB\nChannel: R\nPreamp: -20 dB\n");
  CHECK(error_db(through(node, {.channels = 2, .samples = {1, 1}}).samples, {0.1, 0.01}) < -120);
  for (const std::string line : {"GraphicEQ: 20 -1; 40", "Delay: 5 ms", "Include: other.txt",
                                 "Filter: ON IIR Order 1", "Filter: ON PK Fc 9 Hz"}) {
    write_file(here / "x.txt", "Preamp: 0 dB\n" + line);
    CHECK(errors(chain({node})) == Has{"line 2: "});
  }
}

TEST_CASE("a frequency may have its thousands set off") {
  for (const auto& [written, hz] : {std::pair{"9.000", 9000.0},
                                    {"3,200", 3200},
                                    {"2\xA0"
                                     "400",
                                     2400},
                                    {"2\u202F400,0", 2400},
                                    {"2 400", 2400},
                                    {"1.250,0", 1250},
                                    {"1,250.0", 1250},
                                    {"1'250", 1250},
                                    {"12.500", 12500},
                                    {"105.000", 105},
                                    {"62,50", 62.5}}) {
    const WithList list(fmt::format("Filter 1: ON PK Fc {} Hz Gain -6 dB Q 2", written));
    CHECK(list.db_at(hz) == Near{-6, 0.001});
  }
}

TEST_CASE("a colon may be left out, and LSQ and HSQ are shelves around their centres") {
  CHECK(WithList("Preamp -1 dB\nFilter 1 ON PK Fc 700 Hz Gain -4 dB Q 1").db_at(700) ==
        Near{-5, 0.001});
  const WithList shelves(
      "Filter: ON LSQ Fc 120 Hz Gain 4 dB Q 0.7\nFilter: ON HSQ Fc 9000 Hz Gain -6 dB Q 0.7");
  for (const auto& [hz, gain] : {std::pair{5, 4}, {120, 2}, {9000, -3}})
    CHECK(shelves.db_at(hz) == Near{double(gain), 0.01});
}

TEST_CASE("a corner that moves a shelf past the Nyquist frequency is named") {
  CHECK(WithList("Filter 1: ON LS Fc 19000 Hz Gain -12 dB Q 0.71").error() ==
        Has{"corner at 19000 Hz moves its centre to 26"});
}

TEST_CASE("GraphicEQ follows its curve over log frequency, with minimum phase") {
  const WithList list("GraphicEQ: 20 -1.0; 200 -6.0; 2000 -3.0; 20000 -9.0");
  for (const auto& [hz, gain] :
       {std::pair{10.0, -1.0}, {63.25, -3.5}, {200, -6}, {632.5, -4.5}, {2000, -3}, {22000, -9}})
    CHECK(list.db_at(hz) == Near{gain, 0.03});
  // Only with minimum phase is the first tap the geometric mean of the magnitudes.
  const Series response = list.response();
  double mean_db = 0;
  for (int hz = 25; hz < 24000; hz += 50)
    mean_db += db(std::abs(spectrum_at(slice(response, 0, 4000), hz, 48000))) / 480;
  CHECK(db(response[0]) == Near{mean_db, 0.01});

  Audio bands = noise(2 * 999);
  bands.bands = 2;
  CHECK(error_db(through(list.node(), bands).band(1), convolve(bands.band(1), response)) < -100);
}

TEST_CASE("Include reads a file beside the list, whose choice of channels ends with it") {
  const WithList list("Preamp: -20 dB\nInclude: Parts\\a.txt\nPreamp: -20 dB");
  write_file(list / "Parts/a.txt", "Channel: R\nInclude: B.TXT");
  write_file(list / "Parts/b.txt", "Preamp: -20 dB");
  CHECK(error_db(through(list.node(), {.channels = 2, .samples = {1, 1}}).samples, {0.01, 0.001}) <
        -120);
  write_file(list / "Parts/b.txt", "\nPreamp: loud");
  CHECK(list.error() == Has{"line 2: 'Parts/a.txt', line 2: 'B.TXT', line 2: 'loud' is no number"});
  write_file(list / "Parts/b.txt", "Include: a.txt");
  CHECK(list.error() == Has{"over the limit of 16 levels"});
}

TEST_CASE("a list's only device is taken, and one of several must be chosen") {
  const std::string one =
      "Device: Speakers Realtek {1234}\nPreamp: -1 dB\nDevice: all\nPreamp: -2 dB\n";
  CHECK(WithList(one).db_at(100) == Near{-3, 0.001});
  const WithList two(one + "Device: Headphones USB; DAC\nPreamp: -4 dB\n");
  CHECK(two.error() == Has{"several devices"});
  CHECK(two.db_at(100, "device: Speakers") == Near{-3, 0.001});
  CHECK(two.db_at(100, "device: My DAC") == Near{-6, 0.001});
  const WithList alike(one + "Device: Speakers\nPreamp: -4 dB\n");
  CHECK(alike.db_at(100, "device: Speakers") == Near{-6, 0.001});
  CHECK(two.error("device: e") == Has{"several devices"});
  CHECK(two.error("device: HDMI") == Has{"it has no device 'hdmi'"});
}

TEST_CASE("the names of channels go by the signal's layout") {
  const WithList list("Channel: LFE SL\nPreamp: -20 dB");
  write_file(list / "eq.yaml", chain({"type: gain", list.node()}));
  for (const auto& [layout, gains] : {std::pair{"2.1", Series{1, 1, 0.1}},
                                      {"3.0", {1, 1, 1}},
                                      {"5.0", {1, 1, 1, 0.1, 1}},
                                      {"6.1", {1, 1, 1, 0.1, 1, 0.1, 1}}}) {
    write_audio(list / "ones.wav", {.channels = gains.size(), .samples = Series(gains.size(), 1)});
    const std::string name = layout;
    INFO(name);
    list.make(fmt::format(R"(mkdir -p in
ff -i ones.wav -af "channelmap=map=$(seq -s '|' 0 {1}):channel_layout={0}" -c:a pcm_f32le in/{0}.wav
earflow batch eq.yaml in -j 1 --force -o 'out/{{stem}}.npy')",
                          layout, gains.size() - 1));
    CHECK(error_db(read_npy(list / fmt::format("out/{}.npy", layout)).samples, gains) < -120);
  }
}

TEST_CASE("a line that is nearly a command is never dropped in silence") {
  for (const std::string line :
       {"Channel L", "Channels: L", "Include b.txt", "Graphic EQ: 20 1", "Delay 5 ms"})
    CHECK(warnings(chain({WithList("Preamp: 0 dB\n" + line).node()})) ==
          Has{"line 2: it is taken for a note"});
  CHECK(warnings(chain({WithList("GraphicEQ: 100 -6; 1,000 3").node()})) == Has{"do not rise"});
  CHECK(WithList("GraphicEQ: 100 -6;\n1000 3").error() == Has{"must be one line"});
  CHECK(warnings(
            chain({WithList("Filter Settings file\nRoom EQ V5.31\nEqualiser: Generic\nPreamp: 0 dB")
                       .node()})) == "");
}

// What each kind of audio file can hold of channels and rates.
#include <unistd.h>

#include "support/with_input.hpp"

TEST_CASE("Ogg and Opus keep every channel whole and in its place, or refuse") {
  const WithInput here;
  for (const std::size_t channels : {3, 4, 5, 6, 7, 8, 9, 12}) {
    const auto hz = [](std::size_t channel) { return 5000.0 + 500 * channel; };
    Audio tones{48000, channels, 1, Series(channels * 24000)};
    for (std::size_t i = 0; i < tones.samples.size(); ++i)
      tones.samples[i] =
          0.3 * std::sin(2 * pi * hz(i % channels) * std::floor(1.0 * i / channels) / 48000);
    write_audio(here / "tones.wav", tones);
    for (const std::string file : {"x.ogg", "x.opus"}) {
      INFO(channels, " channels in ", file);
      const Outcome outcome = here("earflow run copy.yaml -i tones.wav -o " + file);
      if (channels == 6 || (file == "x.opus" && (channels == 7 || channels == 8))) {
        CHECK(outcome.err == Has{"to be a subwoofer's"});
        continue;
      }
      here.make("ff -i " + file +
                " -c:a pcm_f32le theirs.wav; earflow run copy.yaml -o ours.wav -i " + file);
      for (const char* back : {"theirs.wav", "ours.wav"}) {
        const Audio heard = read_audio(here / back);
        for (std::size_t c = 0; c < channels; ++c)
          CHECK(db(std::abs(spectrum_at(heard.channel(c), hz(c), 48000)) / (0.3 * 12000)) ==
                Near{0, 1});
      }
    }
  }
}

TEST_CASE("a channel mask is kept where the channels pass through") {
  const WithInput here;
  here.make("ff -i in.wav -af 'pan=2.1|FL=c0|FR=c1|LFE=c0' three.wav");
  write_file(here / "turn.yaml", chain({"type: select, channels: [2, 1, 0]"}));
  const auto layout = [&](const std::string& graph, const std::string& file) {
    return here("earflow run " + graph + " -i three.wav -o " + file +
                " && ffprobe -v error -show_entries stream=channel_layout -of csv=p=0 " + file)
        .out;
  };
  CHECK(layout("copy.yaml", "x.wav") == "2.1\n");
  CHECK(layout("equalizer", "x.wav") == "2.1\n");
  CHECK(layout("turn.yaml", "x.wav") != "2.1\n");
}

TEST_CASE("what Opus clips is counted") {
  CHECK(WithInput()("earflow run copy.yaml -i in.wav -o x.opus --set n0.db=20").err ==
        Has{"samples clipped"});
}

TEST_CASE("a very long block goes into an Ogg file") {
  const WithInput here;
  write_file(here / "up.yaml", chain({"type: resample, rate: 48000"}));
  here.make(
      "sox in.wav -c 1 long.wav repeat 30; earflow run up.yaml -i long.wav --block 1048576 -o "
      "x.ogg");
  CHECK(here("sox --info -s x.ogg").out == "2790000\n");
}

TEST_CASE("a float AIFF of no frames or one reads back as that") {
  const WithInput here;
  for (const std::size_t frames : {0, 1}) {
    here.make(fmt::format(
        "sox -V1 in.wav few.wav trim 0 {}s; earflow run copy.yaml -i few.wav -o x.aiff", frames));
    CHECK(read_audio(here / "x.aiff").frames() == frames);
  }
}

TEST_CASE("a rate that a container cannot hold is named as the cause") {
  const WithInput here;
  write_file(here / "g.yaml", chain({"type: resample, rate: 1"}));
  const auto write = [&](const char* file, double rate) {
    return here(fmt::format("earflow run g.yaml -qi in.wav -o {} --set n0.rate={}", file, rate))
        .err;
  };
  for (const auto& [file, held, refused] : {std::tuple{"x.opus", 24000, 44100},
                                            {"x.mp3", 48000, 96000},
                                            {"x.ogg", 200000, 200001},
                                            {"x.ogg", 100, 384000},
                                            {"x.flac", 655350, 700000},
                                            {"x.flac", 65535, 65537}}) {
    CHECK(write(file, held).find("error") == std::string::npos);
    CHECK(write(file, refused) == Has{fmt::format("cannot hold a rate of {} Hz", refused)});
  }
  CHECK(write("x.wav", 100.5) == Has{"audio needs a whole rate"});
}

TEST_CASE("a replaced file keeps its owner" * doctest::skip(geteuid() != 0)) {
  const WithInput here;
  here.make("touch x.wav; chown 1234:567 x.wav; earflow run copy.yaml -i in.wav -o x.wav");
  CHECK(here("stat -c %u:%g x.wav").out == "1234:567\n");
}

// Which loudspeaker each channel is for, into earflow and out again.
#include "support/with_source.hpp"

namespace {

std::string big_endian_words(const std::vector<std::uint32_t>& words) {
  std::string bytes;
  for (const std::uint32_t word : words) {
    for (const int shift : {24, 16, 8, 0}) bytes += static_cast<char>(word >> shift);
  }
  return bytes;
}

/// With numbered.wav, one frame in which channel c is (c + 1) / 16.
struct WithChannels : WithSource {
  explicit WithChannels(std::size_t channels) {
    Audio numbered{48000, channels};
    for (std::size_t i = 0; i < 64 * channels; ++i)
      numbered.samples.push_back((i % channels + 1) / 16.0);
    write_audio(*this / "numbered.wav", numbered);
  }

  /// The numbers of the channels, in the order that they are read.
  Series order(const std::string& file, const std::string& warning = "") const {
    const Audio audio = read(file, warning);
    return scaled(slice(audio.samples, 0, audio.channels), 16);
  }

  /// ffprobe's name for the layout of what earflow makes of a file.
  std::string layout(const std::string& file, const std::string& output = "out.wav") const {
    return (*this)(fmt::format("earflow run copy.yaml -qi {} -o {} 2>&1; ffprobe -v error "
                               "-show_entries stream=channel_layout -of csv=p=0 {}",
                               file, output, output))
        .out;
  }

  /// Writes x.caf and x.aiff, with these words as their layouts.
  void tag(const std::vector<std::uint32_t>& words) const {
    make("sox -D numbered.wav -b 16 x.caf; sox -D numbered.wav -b 16 x.aiff");
    const auto size = static_cast<std::uint32_t>(4 * words.size());
    std::string caf = read_file(*this / "x.caf");
    caf.insert(caf.find("free"), "chan" + big_endian_words({0, size}) + big_endian_words(words));
    write_file(*this / "x.caf", caf);
    std::string aiff = read_file(*this / "x.aiff");
    aiff.insert(aiff.find("SSND"), "CHAN" + big_endian_words({size}) + big_endian_words(words));
    write_file(*this / "x.aiff",
               aiff.replace(4, 4, big_endian_words({std::uint32_t(aiff.size() - 8)})));
  }
};

}  // namespace

TEST_CASE("the channels of CAF, AIFF and QuickTime come in the order of WAV") {
  constexpr std::uint32_t film_order = 123 << 16 | 6;  // L C R Ls Rs LFE
  const WithChannels here(6);
  here.tag({film_order, 0, 0});
  here.make("ff -channel_layout 5.1 -i numbered.wav -c:a pcm_s24le x.mov");
  std::string movie = read_file(here / "x.mov");
  write_file(here / "x.mov",
             movie.replace(movie.rfind("chan") + 8, 4, big_endian_words({film_order})));
  for (const char* file : {"x.caf", "x.aiff", "x.mov"}) {
    CHECK(here.order(file) == Series{1, 3, 2, 6, 4, 5});
    CHECK(here.layout(file) == "5.1\n");
  }

  const WithChannels wide(8);
  wide.tag({128 << 16 | 8, 0, 0});  // The side pair comes before the rear one.
  CHECK(wide.order("x.caf") == Series{1, 2, 3, 4, 7, 8, 5, 6});
  wide.tag({250 << 16 | 8, 0, 0});
  CHECK(wide.order("x.caf", "layout that earflow does not know") == Series{1, 2, 3, 4, 5, 6, 7, 8});
}

TEST_CASE("a layout may also be a mask, or name each channel") {
  const WithChannels here(3);
  here.tag({1 << 16, 0b1011, 0});
  CHECK(here.layout("x.aiff") == "2.1\n");
  here.tag({0, 0, 3, 4, 0, 0, 0, 0, 1, 0, 0, 0, 0, 2, 0, 0, 0, 0});  // LFE L R
  CHECK(here.order("x.caf") == Series{2, 3, 1});
  CHECK(here.layout("x.caf") == "2.1\n");
}

TEST_CASE("a layout is kept in every kind of file that can hold it, and the others say so") {
  const WithChannels here(3);
  here.make("ff -channel_layout 2.1 -i numbered.wav three.wav");
  CHECK(here("earflow inspect copy.yaml -i three.wav").out == Has{"FL FR LFE\n"});
  for (const std::string file : {"x.wav", "x.rf64", "x.flac", "x.aiff", "x.caf"}) {
    INFO(file);
    CHECK(here.layout("three.wav", file) == "2.1\n");
    CHECK(here.layout(file) == "2.1\n");
    CHECK(here.read(file).samples == read_audio(here / "numbered.wav").samples);
  }
  here.make("ff -i numbered.wav -af channelmap=channel_layout=3.0:map='0|1|2' usual.wav");
  for (const std::string file : {"x.ogg", "x.opus", "x.w64", "x.au"}) {
    CHECK(here.layout("three.wav", file) == Has{"cannot keep the channel layout FL FR LFE"});
    CHECK(here("earflow run copy.yaml -qi usual.wav -o " + file).err == "");
  }
}

#include <png.h>

#include "support/test.hpp"

namespace {

struct Picture {
  explicit Picture(const std::string& path) {
    png_image image{};
    image.version = PNG_IMAGE_VERSION;
    REQUIRE(png_image_begin_read_from_file(&image, path.c_str()) != 0);
    image.format = PNG_FORMAT_GRAY;
    width = image.width;
    height = image.height;
    grey.resize(width * height);
    REQUIRE(png_image_finish_read(&image, nullptr, grey.data(), 0, nullptr) != 0);
  }
  Series column(std::size_t x, std::size_t first, std::size_t count) const {
    Series values;
    for (std::size_t y = first; y < first + count; ++y) values.push_back(grey[y * width + x]);
    return values;
  }

  std::size_t width, height;
  std::vector<unsigned char> grey;
};

}  // namespace

TEST_CASE("the cochleagram of a sweep passes each labelled frequency at the right time") {
  const Folder here;
  // From 50 Hz to 16 kHz, long enough for columns to be pooled.
  write_file(here / "g.yaml",
             "nodes: {g: {type: generator, wave: sweep, low: 50, high: 16000, seconds: 3}, "
             "c: {type: graph, file: cochleagram, energy.hop_ms: 0.5}, out: {type: "
             "sink}}\nconnections: [g -> c -> out]");
  REQUIRE(shell(here, "earflow run g.yaml -o sweep.png").status == 0);
  const Picture picture(here / "sweep.png");
  constexpr std::size_t left = 84, upper = 30, tall = 420;
  const Series marks = picture.column(left - 5, upper, tall);
  std::vector<std::size_t> long_ticks;  // From the bottom up.
  for (std::size_t y = tall; y-- > 0;) {
    if (marks[y] == 0) long_ticks.push_back(y);
  }
  const Series labelled{50, 100, 200, 500, 1000, 2000, 5000, 10000};
  REQUIRE(long_ticks.size() == labelled.size());
  for (std::size_t i = 1; i < labelled.size(); ++i) {
    const auto x =
        static_cast<std::size_t>(left + 1000 * std::log(labelled[i] / 50) / std::log(16000 / 50.0));
    CHECK(top(picture.column(x, upper, tall)) + 3 ==
          Near{static_cast<double>(long_ticks[i]), 7});  // A band is 6.6 pixels.
  }
}

TEST_CASE("a picture has a panel for each channel, copes with no frames, and needs bands") {
  const Folder here;
  Audio input = noise(4000, 2, 16000);
  for (std::size_t k = 0; k < input.frames(); ++k) input.at(k, 1) *= 1e-3;
  write_audio(here / "two.wav", input);
  write_audio(here / "none.wav", {});
  REQUIRE(shell(here, "earflow run gammatone -i two.wav -o two.png").status == 0);
  const Picture picture(here / "two.png");
  CHECK(rms(picture.column(500, 30, 300)) > 3 * rms(picture.column(500, 364, 300)));
  CHECK(shell(here, "earflow run carfac_cochleagram -i none.wav -o none.png").status == 0);
  CHECK(shell(here, "earflow run equalizer -i two.wav -o x.png").err ==
        Has{"use the graph cochleagram"});
}

TEST_CASE("a label's letters beyond ASCII are drawn as themselves") {
  const Folder here;
  write_audio(here / "in.wav", noise(100));
  const auto picture_with = [&](const std::string& unit) {
    write_file(here / "g.yaml", chain({"type: gammatone_bank, bands: 4",
                                       "type: formula, expr: x, kind: plain, unit: " + unit}));
    REQUIRE(shell(here, "earflow run g.yaml -i in.wav -o x.png").status == 0);
    return Picture(here / "x.png").grey;
  };
  CHECK(picture_with("Α") == picture_with("A"));  // The Greek letter has the Latin one's shape.
  CHECK(picture_with("Δ") != picture_with("Ω"));
}

// Containers whose packets say when they are due, and streams that change on their way.
#include <ogg/ogg.h>

#include "support/with_source.hpp"

namespace {

/// Lets `change(page, number)` alter each page of an Ogg file, or return false to drop it.
template <class Change>
void rewrite_pages(const std::string& path, Change change) {
  std::string bytes = read_file(path);
  std::string kept;
  for (std::size_t at = 0, number = 0; at < bytes.size(); ++number) {
    auto* head = reinterpret_cast<unsigned char*>(&bytes[at]);
    ogg_page page{head, 27 + head[26], head + 27 + head[26], 0};
    for (int segment = 0; segment < head[26]; ++segment) page.body_len += head[27 + segment];
    if (change(page, number)) {
      ogg_page_checksum_set(&page);
      kept += bytes.substr(at, page.header_len + page.body_len);
    }
    at += page.header_len + page.body_len;
  }
  write_file(path, kept);
}

/// Six seconds at 48 kHz, with a tone in the first two and a burst from 5.5 s on.
const std::string make_burst =
    "sox -n -r 48000 burst.wav synth 2 sine 440 vol 0.1 pad 0 3.5 : synth 0.5 sine 900 vol 0.8\n";

double burst_seconds(const Audio& audio) {
  const auto loud = std::find_if(audio.samples.begin(), audio.samples.end(),
                                 [](double sample) { return sample > 0.5; });
  return double(loud - audio.samples.begin()) / 48000;
}

}  // namespace

TEST_CASE("Opus is read whole, though its timestamps are slightly off") {
  const WithSource here;
  here.make(make_burst + "ff -i burst.wav x.opus");
  const Series whole = here.read("x.opus").samples;
  CHECK(whole.size() == 6 * 48000);
  rewrite_pages(here / "x.opus", [](ogg_page& page, std::size_t number) {
    const std::int64_t granules = ogg_page_granulepos(&page) - (number == 3 ? 20 : 0);
    std::memcpy(page.header + 6, &granules, sizeof granules);
    return true;
  });
  CHECK(here.read("x.opus").samples == whole);
}

TEST_CASE("Opus has the rate that went into it, or 48 kHz if it does not say") {
  const WithSource here;
  here.make(make_burst + "ff -i s.wav slow.opus; ff -i burst.wav x.opus");
  CHECK(here.read("slow.opus").frames() == 30000);
  const Series whole = here.read("x.opus").samples;
  rewrite_pages(here / "x.opus", [](ogg_page& page, std::size_t number) {
    if (number == 0) std::memset(page.body + 12, 0, 4);
    return true;
  });
  CHECK(here.read("x.opus").samples == whole);
}

TEST_CASE("what follows lost pages of an Ogg file stays in its place") {
  const WithSource here;
  here.make(make_burst + "ff -i burst.wav x.opus x.ogg");
  for (const char* file : {"x.opus", "x.ogg"}) {
    const Audio whole = here.read(file);
    rewrite_pages(here / file, [](ogg_page&, std::size_t number) { return number != 3; });
    const Audio mended = here.read(file, "is damaged. It also has a gap of 1.0");
    CHECK(mended.frames() == whole.frames());
    CHECK(burst_seconds(mended) == burst_seconds(whole));
  }
}

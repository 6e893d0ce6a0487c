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

TEST_CASE("a gap in the timestamps is filled with silence, and named") {
  const WithSource here;
  here.make(make_burst + R"sh(
for file in opus.webm flac.mka aac.ts x.opus; do
  ff -i burst.wav whole.$file
  ff -i whole.$file -c copy -bsf:a 'noise=drop=between(pts*tb-startpts*tb\,2.5\,4.5)' $file
done)sh");
  for (const std::string file : {"opus.webm", "flac.mka", "aac.ts", "x.opus"}) {
    INFO(file);
    const Audio whole = here.read("whole." + file);
    const Audio filled = here.read(file, "which was filled with silence");
    // Matroska's timestamps are whole milliseconds.
    CHECK(burst_seconds(filled) == Near{burst_seconds(whole), 0.001});
    CHECK(peak_of(slice(filled.samples, 3 * 48000, 48000)) < 1e-6);
  }
}

TEST_CASE("one lost packet counts as a gap, and so does a long break in a broadcast") {
  const WithSource here;
  here.make(make_burst + R"sh(
ff -i burst.wav whole.webm whole.ts
ff -i whole.webm -c copy -bsf:a 'noise=drop=not(mod(n+1\,100))' lossy.webm
ff -i whole.ts -c copy -pes_payload_size 0 -bsf:a 'setts=ts=TS+30/TB*gte(N\,100)' broken.ts)sh");
  CHECK(burst_seconds(here.read("lossy.webm", "has 3 gaps of 0.06")) == Near{5.5, 0.002});
  CHECK(burst_seconds(here.read("broken.ts", "has a gap of 30.000 s")) ==
        Near{burst_seconds(here.read("whole.ts")) + 30, 0.001});
}

TEST_CASE("a change of rate, channels or layout is an error in any container") {
  const WithSource here;
  here.make(R"(
for kind in aac ogg; do
  ff -i s.wav a.$kind -ar 48000 fast.$kind -ac 1 mono.$kind
  cat a.$kind fast.$kind > rate.$kind; cat a.$kind mono.$kind > channels.$kind
done
for layout in quad 4.0; do ff -i s.wav -af aformat=r=48000:cl=$layout -f ac3 -; done > layout.ac3)");
  for (const auto& [file, cause] :
       {std::pair{"rate.aac", "its rate changes midway, from 16000 to 48000 Hz"},
        {"rate.ogg", "its rate changes midway, from 16000 to 48000 Hz"},
        {"channels.aac", "its channels change midway, from 2 to 1"},
        {"channels.ogg", "its channels change midway, from 2 to 1"},
        {"layout.ac3", "its channel layout changes midway, from quad"}}) {
    const Outcome outcome = here(std::string("earflow run copy.yaml -o x.wav -i ") + file);
    CHECK(outcome.err == Has{cause});
    CHECK(outcome.status == 1);
  }
}

TEST_CASE("a single wrong timestamp is no gap") {
  const WithSource here;
  here.make(make_burst + "ff -i burst.wav x.ogg");
  const Series whole = here.read("x.ogg").samples;
  rewrite_pages(here / "x.ogg", [](ogg_page& page, std::size_t number) {
    const std::int64_t granules = ogg_page_granulepos(&page) + (number == 3 ? 9000 : 0);
    std::memcpy(page.header + 6, &granules, sizeof granules);
    return true;
  });
  CHECK(here.read("x.ogg").samples == whole);
}

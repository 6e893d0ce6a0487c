// Holds what earflow reads to what ffmpeg decodes, in the codecs and containers of sox and ffmpeg.
#include <iterator>
#include <map>
#include <sstream>

#include "base/text.hpp"
#include "support/test.hpp"

namespace {

struct Family {
  const char* tool;
  const char* containers;
  const char* codecs;  ///< For sox, an encoding and its bits.
  const char* channels;
  int rate = 48000;
};

// A pair that the tool refuses is left out. Every count of channels is tried where a format has its
// own order of them, or earflow its own decoder.
const std::vector<Family> families{
    {"ffmpeg", "wav w64 aiff caf au", "pcm_s16le pcm_s16be pcm_f32le pcm_f32be", "1 2 6 8"},
    {"ffmpeg", "wav caf", "pcm_s16le", "3 4 5 7"},
    {"ffmpeg", "wav w64 aiff caf au voc sf",
     "pcm_u8 pcm_s8 pcm_s16le pcm_s24le pcm_s24be pcm_s32le pcm_s32be pcm_s64le "
     "pcm_f64le pcm_f64be pcm_alaw pcm_mulaw",
     "1 6"},
    {"ffmpeg", "wav w64 aiff caf au voc",
     "adpcm_ms adpcm_ima_wav adpcm_ima_qt adpcm_yamaha mp2 libmp3lame", "1 2"},
    {"ffmpeg", "wav w64 caf au", "libgsm_ms libgsm g726 g726le g722", "1", 8000},
    {"ffmpeg", "flac oga mka", "flac", "1 2 3 4 5 6 7 8"},
    {"ffmpeg", "ogg webm", "libvorbis libopus", "1 2 3 4 5 6 7 8"},
    {"ffmpeg", "caf m4a", "alac", "1 2 3 4 5 6 7 8"},
    {"ffmpeg", "m4a aac ts", "aac", "1 2 6 8"},
    {"ffmpeg", "ac3 avi wav", "ac3", "2 6"},
    {"ffmpeg", "mp3 flv", "libmp3lame", "1 2"},
    {"ffmpeg", "mp2 mpg", "mp2", "1 2"},
    {"ffmpeg", "wma", "wmav1 wmav2", "2"},
    {"ffmpeg", "wv", "wavpack", "1 8"},
    {"ffmpeg", "tta", "tta", "1 8"},
    {"ffmpeg", "spx", "libspeex", "1", 16000},
    {"ffmpeg", "mov nut", "pcm_s24le", "2 6"},
    {"sox", "wav w64 aiff aifc caf au sph flac voc avr sf pvf 8svx wv sox",
     "unsigned:8 signed:16 signed:24 signed:32 float:32 float:64 u-law:8 a-law:8", "1 2 6"},
    {"sox", "wav w64", "ima-adpcm:4 ms-adpcm:4 gsm:16", "1", 8000},
    {"sox", "ogg mp3", "signed:16", "1 2 6"}};

std::vector<std::string> words(const std::string& text) {
  std::istringstream stream(text);
  return {std::istream_iterator<std::string>(stream), {}};
}

struct Form {
  std::string codec;
  std::string container;

  std::string file(const std::string& channels) const {
    return fmt::format("{0}-{1}-{2}.{1}", codec, container, channels);
  }
};

std::vector<Form> forms_of(const Family& family) {
  std::vector<Form> forms;
  for (const std::string& container : words(family.containers)) {
    for (const std::string& codec : words(family.codecs)) forms.push_back({codec, container});
  }
  return forms;
}

/// Writes a signal with other tones in each channel, in all those forms that the tool takes.
/// Starting ffmpeg takes longer than the work, so it is first asked for all of them at once.
std::string script_for(const Family& family, const std::vector<Form>& forms,
                       const std::string& channels) {
  const bool is_sox = family.tool == std::string("sox");
  std::string together = is_sox ? "false" : "ffmpeg -v quiet -i tones.wav";
  std::string one_by_one;
  for (const Form& form : forms) {
    const std::string file = "made/" + form.file(channels);
    const std::vector<std::string_view> parts = split(form.codec, ":");
    const std::string output = is_sox ? fmt::format(" -e {} -b {} {}", parts[0], parts[1], file)
                                      : fmt::format(" -c:a {} {}", form.codec, file);
    together += output;
    one_by_one += fmt::format("{}{} || rm -f {}\n",
                              is_sox ? "sox -V0 -D tones.wav" : "ffmpeg -v quiet -y -i tones.wav",
                              output, file);
  }
  return fmt::format(
      "mkdir -p made; sox -r {} -c {} -n -b 24 tones.wav synth 0.2 "
      "sine 300 sine 500 sine 700 sine 60 sine 1100 sine 1300 sine 1700 sine 1900 vol 0.4\n"
      "{} || {{ {} }}",
      family.rate, channels, together, one_by_one);
}

/// Has ffmpeg decode the files into theirs/, and tells for each that it takes whether it found a
/// fault. Here too, files go together until it complains.
std::map<std::string, bool> decode(const Folder& here, std::span<const std::string> names) {
  std::string inputs, outputs;
  for (std::size_t i = 0; i < names.size(); ++i) {
    inputs += " -i file:made/" + names[i];
    outputs += fmt::format(" -map {}:a -c:a pcm_f32le file:theirs/{}.wav", i, names[i]);
  }
  const Outcome outcome = shell(here, "mkdir -p theirs; ffmpeg -v error -y" + inputs + outputs);
  std::map<std::string, bool> faulty;
  if (names.size() > 1 && (outcome.status != 0 || !outcome.err.empty())) {
    faulty = decode(here, names.first(names.size() / 2));
    faulty.merge(decode(here, names.subspan(names.size() / 2)));
  } else if (outcome.status == 0) {
    for (const std::string& name : names) faulty[name] = !outcome.err.empty();
  }
  return faulty;
}

}  // namespace

TEST_CASE("every codec and container gives ffmpeg's samples, length and order of channels") {
  std::size_t compared = 0;
  for (const Family& family : families) {
    std::vector<Form> forms = forms_of(family);
    for (const std::string& channels : words(family.channels)) {
      if (slowed_down() && channels != words(family.channels).back()) continue;
      const Folder here;
      write_file(here / "copy.yaml", chain({}));
      REQUIRE(shell(here, script_for(family, forms, channels)).status == 0);
      const std::map<std::string, bool> decoded = decode(here, words(shell(here, "ls made").out));
      // A form that cannot be written or read with the fewest channels is not tried with more.
      if (channels == words(family.channels).front())
        std::erase_if(forms,
                      [&](const Form& form) { return !decoded.contains(form.file(channels)); });
      for (const auto& [file, is_faulty] : decoded) {
        const std::string& name = file;  // INFO cannot capture a structured binding.
        ++compared;
        INFO(std::string(family.tool), " ", name);
        const Outcome outcome = shell(here, "earflow run copy.yaml -qo ours.wav -i made/" + name);
        // ffmpeg finds fault with a few files, even of its own making. That is passed on.
        CHECK(outcome.status == 0);
        const Audio theirs = read_audio(here / ("theirs/" + name + ".wav"));
        if (peak_of(theirs.samples) > 1e6) {  // sox writes doubles so, in CAF and W64.
          CHECK(outcome.err == Has{"on the scale of int32"});
        } else if (!is_faulty) {
          CHECK(outcome.err == "");
        }
        if (outcome.status != 0) continue;
        const Audio ours = read_audio(here / "ours.wav");
        CHECK(std::pair(ours.rate, ours.channels) == std::pair(theirs.rate, theirs.channels));
        // ffmpeg does not trim Vorbis in Ogg to the length that went in. earflow does.
        const bool trimmed = name.ends_with(".ogg") && name.find("opus") == std::string::npos;
        CHECK(ours.frames() == (trimmed ? family.rate / 5 : theirs.frames()));
        // Decoders of ADPCM round their steps in different ways, within the codec's own noise.
        const double limit_db = name.find("adpcm") != std::string::npos ? -50 : -60;
        const std::size_t shared = std::min(ours.samples.size(), theirs.samples.size());
        CHECK(error_db(slice(ours.samples, 0, shared), slice(theirs.samples, 0, shared)) <
              limit_db);
      }
    }
  }
  CHECK(compared > (slowed_down() ? 100 : 500));
}

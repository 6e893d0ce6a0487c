// Files from sox and ffmpeg, whole and otherwise.
#include "support/with_source.hpp"

TEST_CASE("the same samples give the same result in any container") {
  const WithSource here;
  here.make(R"(
sox s.wav -b 24 24.wav; sox s.wav -b 32 32.wav; sox s.wav -e float -b 32 float.wav
sox s.wav -e float -b 64 double.wav; sox s.wav -B big.wav
for kind in wav aiff aifc flac w64 caf au sph; do sox s.wav x.$kind; done
ff -i s.wav -rf64 always rf64.wav -metadata title=Tagged -write_bext 1 -c:a pcm_s24le tags.wav \
  -metadata title=Tagged -write_id3v2 1 tags.aiff
for kind in flac wav; do (printf 'ID3\3\0\0\0\0\0\2\0\0'; cat x.$kind) > id3.$kind; done
cp s.wav LOUD.WAV; cp x.flac flac.wav; cp s.wav wav.mp3; cp x.aiff bare; cp s.wav 'слух 耳 [1].wav')");
  for (const char* file : {"s.wav",
                           "24.wav",
                           "32.wav",
                           "float.wav",
                           "double.wav",
                           "big.wav",
                           "x.aiff",
                           "x.aifc",
                           "x.flac",
                           "x.w64",
                           "x.caf",
                           "x.au",
                           "x.sph",
                           "rf64.wav",
                           "tags.wav",
                           "tags.aiff",
                           "id3.flac",
                           "id3.wav",
                           "LOUD.WAV",
                           "flac.wav",
                           "wav.mp3",
                           "bare",
                           "'слух 耳 [1].wav'",
                           "cat x.flac |",
                           "cat rf64.wav |"}) {
    CHECK_MESSAGE(here.read(file).samples == here.samples(), std::string(file));
  }
}

TEST_CASE("coarse and lossy files are read as ffmpeg reads them") {
  const WithSource here;
  here.make(R"(
sox s.wav -b 8 8.wav; sox s.wav -e mu-law mu.wav; sox s.wav -e a-law a.wav; sox s.wav x.ogg
ff -i s.wav -ar 48000 x.opus -ar 44100 x.mp3 -q:a 4 variable.mp3 -c:a libmp3lame mp3.wav
sox s.wav quiet.wav pad 0.5 0; ff -i s.wav -q:a 4 -write_xing 0 no_length.mp3
ff -i quiet.wav -q:a 4 -write_xing 0 -id3v2_version 0 quiet.mp3
for file in 8.wav mu.wav a.wav x.ogg x.opus *.mp3 mp3.wav; do ff -i $file -c:a pcm_f32le $file.wav; done)");
  for (const std::string file : {"8.wav", "mu.wav", "a.wav", "x.ogg", "x.opus", "x.mp3",
                                 "variable.mp3", "no_length.mp3", "quiet.mp3", "mp3.wav"}) {
    const Series ours = here.read(file).samples;
    const Series theirs = read_audio(here / (file + ".wav")).samples;
    // ffmpeg leaves the padding of a last Vorbis block in.
    const std::size_t length = file == "x.ogg" ? here.samples().size() : theirs.size();
    REQUIRE_MESSAGE(ours.size() == length, file);
    const std::size_t shared = std::min(length, theirs.size());
    CHECK_MESSAGE(error_db(slice(ours, 0, shared), slice(theirs, 0, shared)) < -60, file);
  }
}

TEST_CASE("any rate and any number of channels is read") {
  const WithSource here;
  for (const auto& [rate, channels] : {std::pair{8000, 1}, {11025, 3}, {192000, 64}, {384000, 6}}) {
    here.make(fmt::format("sox -r {} -c {} -n -b 24 x.wav synth 999s whitenoise", rate, channels));
    CHECK(here.read("x.wav").samples == read_audio(here / "x.wav").samples);
    CHECK(here("earflow run gammatone -i x.wav -o null").err ==
          Has{fmt::format("({} Hz, {} channel", rate, channels)});
  }
}

TEST_CASE("a header that does not know the length is no obstacle") {
  const WithSource here;
  here.make("sox s.wav -e ima-adpcm adpcm.wav");
  for (const std::string name : {"s.wav", "adpcm.wav"}) {
    for (const char filler : {'\0', '\xFF'}) {
      std::string bytes = read_file(here / name);
      bytes.replace(4, 4, 4, filler).replace(bytes.find("data") + 4, 4, 4, filler);
      write_file(here / "x.wav", bytes);
      CHECK(here.read("x.wav").samples == read_audio(here / name).samples);
      CHECK(here.read("cat x.wav |").samples == read_audio(here / name).samples);
    }
  }
  for (const char* kind : {"wav", "wav -rf64 always", "flac", "aiff", "au", "w64"})
    CHECK(here.read(fmt::format("ffmpeg -v error -i s.wav -f {} - |", kind)).samples ==
          here.samples());
  for (const char* kind : {"wav", "aiff"}) {
    CHECK(here.read(fmt::format("sox s.wav -t s16 - | sox -V1 -t s16 -r 16000 -c 2 - -t {} - |",
                                kind))
              .samples == here.samples());
  }
}

TEST_CASE("a truncated file is read as far as it goes, with a warning") {
  const WithSource here;
  here.make(R"(
sox s.wav s.wav s.wav x.wav; for kind in aiff flac w64 au sph ogg; do sox x.wav x.$kind; done
sox x.wav -e ima-adpcm adpcm.wav; ff -i x.wav x.opus x.mp3 -rf64 always rf64.wav
ff -i x.wav -f flac - | cat > streamed.flac)");
  for (const std::string file : {"x.wav", "x.aiff", "x.flac", "x.w64", "x.au", "x.sph", "x.ogg",
                                 "x.opus", "x.mp3", "adpcm.wav", "rf64.wav", "streamed.flac"}) {
    const Series whole = here.read(file).samples;
    const std::string bytes = read_file(here / file);
    write_file(here / "cut", bytes.substr(0, bytes.size() * 3 / 4 + 1));
    const Series part = here.read("cut", "warning: 'cut' is truncated").samples;
    CHECK_MESSAGE(part.size() < whole.size() * 4 / 5, file);
    CHECK_MESSAGE(slice(part, 0, whole.size() / 2) == slice(whole, 0, whole.size() / 2), file);
  }
}

TEST_CASE("files that were joined or damaged lose nothing unnoticed") {
  const WithSource here;
  here.make("sox s.wav a.ogg; sox s.wav b.ogg; ff -i s.wav x.mp3 -ar 8000 slow.mp3");
  CHECK(here.read("cat a.ogg b.ogg |").frames() >= 60000);
  CHECK(here.read("cat x.mp3 x.mp3 |").frames() >= 60000);
  CHECK(here("cat x.mp3 slow.mp3 | earflow run copy.yaml -i - -o null").err ==
        Has{"rate changes midway"});
  write_file(here / "x.mp3", read_file(here / "x.mp3").replace(3000, 2000, 2000, '\0'));
  CHECK(here.read("x.mp3", "truncated or damaged").frames() > 20000);
}

TEST_CASE("no frames, and one frame, work") {
  const WithSource here;
  for (const std::size_t frames : {0, 1}) {
    for (const std::string file : {"x.wav", "x.aiff", "x.flac"}) {
      here.make(fmt::format("sox -V1 s.wav {} trim 0 {}s", file, frames));
      CHECK(here.read(file, frames == 0 ? "has no frames: the input has none" : "").samples ==
            slice(here.samples(), 0, 2 * frames));
    }
    for (const std::string graph : {"resynthesis", "carfac_cochleagram", "equalizer"})
      CHECK(here("earflow run " + graph + " -i x.wav -o out.csv").status == 0);
  }
}

TEST_CASE("what cannot be read is named, with the cause") {
  WithSource here;
  here.input.at(20000, 1) = NAN;
  write_audio(here / "nan.wav", here.input);
  here.input.at(7, 0) = -HUGE_VAL;
  write_audio(here / "infinite.wav", here.input);
  here.make(R"(: > empty.wav; head -c 30 s.wav > stump.wav; cp copy.yaml text.mp3
sox -V1 -r 999 -n slow.wav synth 9s sine; sox -V1 -c 257 -n wide.wav synth 9s sine)");
  for (const auto& [file, cause] : std::vector<std::pair<std::string, std::string>>{
           {"nan.wav", "frame 20000 (1.250 s) of channel 1 is NaN"},
           {"infinite.wav", "frame 7 (0.000 s) of channel 0 is infinite"},

           {"empty.wav", "it is empty"},
           {"stump.wav", "it is damaged"},
           {"text.mp3", "it is damaged, or not audio"},
           {"slow.wav", "its rate is 999 Hz; the limits are"},
           {"wide.wav", "it has 257 channels; the limit is 256"},
           {".", "it is a folder"}}) {
    const Outcome outcome = here("earflow run copy.yaml -o out.npy -i " + file);
    CHECK(outcome.err == Has{fmt::format("cannot read '{}': {}", file, cause)});
    CHECK(outcome.status == 1);
  }
  CHECK(here("test -e out.npy").status == 1);
}

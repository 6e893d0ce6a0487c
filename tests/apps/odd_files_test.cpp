// Audio files that contradict themselves or are damaged, and those that go to ffmpeg.
#include <csignal>

#include "support/with_source.hpp"

namespace {

/// With a little-endian number in place of the bytes that lie `offset` after a chunk's name.
std::string patched(std::string bytes, const char* chunk, std::size_t offset, std::uint32_t value,
                    std::size_t size = 4) {
  for (std::size_t i = 0, at = bytes.find(chunk) + offset; i < size; ++i)
    bytes[at + i] = static_cast<char>(value >> 8 * i);
  return bytes;
}

}  // namespace

TEST_CASE("a WAV header that contradicts itself or the file is read as meant") {
  const WithSource here;
  const std::string whole = read_file(here / "s.wav");
  write_file(here / "align.wav", patched(whole, "fmt ", 20, 8, 2));
  write_file(here / "zero.wav", patched(whole, "data", 4, 0));
  write_file(here / "stale.wav", patched(patched(whole, "data", 4, 4096), "RIFF", 4, 4132));
  for (const std::string way : {"{}", "cat {} |"}) {
    const auto read = [&](const char* file, const char* warning = "") {
      return here.read(fmt::format(fmt::runtime(way), file), warning).samples;
    };
    CHECK(read("align.wav") == here.samples());
    CHECK(read("zero.wav") == here.samples());
    CHECK(read("stale.wav", "goes on past the size that its header states") == here.samples());
  }
}

TEST_CASE("24 bits in the lower part of 32, as arecord writes them, keep their level") {
  const WithSource here;
  here.make("sox s.wav -t wavpcm -b 32 low.wav vol 0.00390625");
  write_file(here / "low.wav", patched(read_file(here / "low.wav"), "fmt ", 22, 24, 2));
  CHECK(here.read("low.wav", "has 24 bits in 32").samples == here.samples());
}

TEST_CASE("a FLAC file whose rate changes is refused with both rates") {
  const WithSource here;
  here.make("sox s.wav a.flac; sox s.wav -r 32000 b.flac; cat a.flac b.flac > both.flac");
  const Outcome outcome = here("earflow run copy.yaml -i both.flac -o x.wav");
  CHECK(outcome.err == Has{"its rate changes midway, from 16000 to 32000 Hz"});
  CHECK(outcome.status == 1);
}

TEST_CASE("noise within an MP3 is skipped with a warning") {
  const WithSource here;
  here.make("ff -i s.wav -ar 44100 -b:a 128k -write_xing 0 x.mp3");
  const std::size_t frames = here.read("x.mp3").frames();
  for (unsigned seed = 0; seed < 8; ++seed) {
    std::string bytes = read_file(here / "x.mp3");
    std::size_t at = 9000;
    for (const double x : noise(4096, 1, 48000, seed).samples)
      bytes[at++] = static_cast<char>(std::lrint(x * 1e6));
    write_file(here / "bad.mp3", bytes);
    CHECK(here.read("bad.mp3", "is damaged").frames() > 0.75 * frames);
  }
}

TEST_CASE("impulse responses are read like any input") {
  const WithSource here;
  here.make(
      "head -c 5000 s.wav > cut.wav; sox s.wav late.wav pad 0.5 0; "
      "ff -i late.wav -q:a 4 -write_xing 0 h.mp3 h.m4a");
  CHECK(warnings(chain({"type: convolver, file: " + here / "cut.wav"})) == Has{"is truncated"});
  for (const std::string file : {"h.mp3", "h.m4a"}) {
    CHECK(through("type: convolver, file: " + here / file, impulse(1, 16000), {.tail = true})
              .frames() == here.read(file).frames());
  }
}

TEST_CASE("without ffmpeg, the message names the format") {
  const WithSource here;
  here.make("ff -i s.wav x.m4a -ar 48000 x.webm");
  for (const auto& [file, name] :
       {std::pair{"x.m4a", "MP4 or M4A"}, {"x.webm", "WebM or Matroska"}}) {
    CHECK(here(fmt::format("PATH={} earflow run copy.yaml -o null -i {}", build_path("bin"), file))
              .err == Has{fmt::format("it is {}; install ffmpeg", name)});
  }
}

TEST_CASE("ffmpeg reads the one file, whatever it is called or names") {
  const WithSource here;
  here.make(R"(ff -i s.wav -c:a alac x.m4a; ff -i s.wav part.ts
for name in 'concat:a|b' '-v.m4a' '$(touch made).m4a'; do cp x.m4a "./$name"; done
printf 'ffconcat version 1.0\nfile s.wav\n' > list.m4a
printf '#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n%s/part.ts\n#EXT-X-ENDLIST\n' "$PWD" > list.m3u8)");
  for (const char* name : {"'concat:a|b'", "./-v.m4a", "'$(touch made).m4a'"})
    CHECK(here.read(name).samples == here.samples());
  CHECK(here("test -e made").status == 1);
  for (const std::string list : {"list.m4a", "list.m3u8"})
    CHECK(here("earflow run copy.yaml -o null -i " + list).err == Has{"not audio of a kind"});
}

TEST_CASE("ffmpeg's failure is earflow's, and it never outlives earflow") {
  const WithSource here;
  here.make("ff -i s.wav x.m4a; mkdir tools; touch tools/ffmpeg; chmod +x tools/ffmpeg");
  const std::string command = "PATH=$PWD/tools:$PATH exec earflow run copy.yaml -i x.m4a -o x.wav";
  write_file(here / "tools/ffmpeg",
             "#!/bin/sh\ncat in.wav; echo '[error] out of luck' >&2; exit 1\n");
  const Outcome outcome = here(command);
  CHECK(outcome.err == Has{"ffmpeg failed on it: out of luck"});
  CHECK(outcome.status == 1);
  CHECK(here("test -e x.wav").status == 1);

  write_file(here / "tools/ffmpeg", "#!/bin/sh\necho $$ > new; mv new id; exec sleep 100\n");
  Process run(here, command);
  REQUIRE(eventually([&] { return here("test -e id").status == 0; }));
  kill(run.id(), SIGKILL);
  CHECK(eventually(
      [&] { return here("grep -q '^State:.*[RS] ' /proc/$(cat id)/status").status != 0; }, 5));
}

TEST_CASE("ffmpeg's end is noticed in a process that ignores SIGCHLD") {
  const WithSource here;
  here.make(R"sh(ff -i s.wav x.m4a; mkdir tools
printf '#!/bin/sh\nhead -c 9000 in.wav; kill -KILL $$\n' > tools/ffmpeg; chmod +x tools/ffmpeg)sh");
  CHECK(here("trap '' CHLD; PATH=$PWD/tools:$PATH exec earflow run copy.yaml -i x.m4a -o x.wav")
            .err == Has{"ffmpeg failed on it: it was killed"});
}

TEST_CASE("with too few descriptors, or a standard one closed, nothing goes astray") {
  const WithSource here;
  here.make("ff -i s.wav -c:a alac x.m4a; head -c 9000 s.wav > cut.wav");
  for (int limit = 4; limit <= 12; ++limit) {
    const Outcome outcome = here(
        fmt::format("rm -f x.npy; ulimit -n {}; earflow run copy.yaml -i x.m4a -o x.npy", limit));
    CHECK(outcome.out == "");
    if (outcome.status == 0 || limit == 12)
      CHECK(read_npy(here / "x.npy").samples == here.samples());
  }
  here.make("earflow run copy.yaml -i cut.wav -o x.npy <&- >&- 2>&-");
  CHECK(read_npy(here / "x.npy").samples == here.read("cut.wav", "is truncated").samples);
}

TEST_CASE("what is not audio is named, whatever the file is called") {
  const WithSource here;
  here.make(R"sh(
matrix() { printf '\0\0\0\0\1\0\0\0\320\7\0\0\0\0\0\0\2\0\0\0y\0'; tail -c 16000 s.wav; }
matrix > old; (printf '%-124s\0\1IM' 'MATLAB 5.0 MAT-file'; matrix) > new
printf 'utt1 /data/1.wav\nutt2 sph2pipe 2.sph |\n' > scp; (printf 'utt1 '; cat s.wav) > ark
gzip < s.wav > gz; iconv -t utf16 < copy.yaml > wide; echo '<!DOCTYPE html>' > page)sh");
  for (const auto& [file, kind] : {std::pair{"old", "a MATLAB file, not audio"},
                                   {"new", "audiowrite("},
                                   {"scp", "a Kaldi list such as wav.scp"},
                                   {"ark", "a Kaldi archive"},
                                   {"gz", "packed with gzip"},
                                   {"wide", "it holds text"},
                                   {"page", "a web page"}}) {
    const Outcome outcome =
        here(fmt::format("cp {} x.mp3; earflow run copy.yaml -o null -i x.mp3", file));
    CHECK(outcome.err == Has{kind});
    CHECK(outcome.status == 1);
  }
  here.make("sox s.wav sox.mat5");
  CHECK(here.read("sox.mat5").samples == here.samples());
}

TEST_CASE("no decoder guesses at bytes without a header") {
  const WithSource here;
  here.make(R"sh(
(printf '\377\377\20\0'; sox -R s.wav -t s16 - vol 0.0003) > quiet; cp quiet quiet.mp3
(printf '\377\373\220\0'; tail -c 50000 s.wav) > sync; (printf '\1\4'; tail -c 9000 s.wav) > akai
head -c 64000 /dev/zero | tr '\0' '\4' | sed 's/\x04\x04\x04/\x04\x84\x01/g' > even
sox s.wav -r 8000 -c 1 x.gsm; cp x.gsm gsm)sh");
  for (const std::string file : {"quiet", "quiet.mp3", "sync", "akai", "even", "gsm"})
    CHECK(here("earflow run copy.yaml -o null -i " + file).err == Has{"not audio of a kind"});
  CHECK(here.read("x.gsm").frames() == 15040);
}

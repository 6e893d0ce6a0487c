// What other programs make of earflow's files, and what is left when writing goes wrong.
#include <unistd.h>

#include <csignal>
#include <filesystem>

#include "support/with_input.hpp"

TEST_CASE("every 16-bit value passes through unchanged") {
  const WithInput here;
  std::string values;
  for (int value = 0; value < 65536; ++value)
    values += {static_cast<char>(value), static_cast<char>(value >> 8)};
  write_file(here / "all.s16", values);
  here.make("sox -r 8000 -c 1 all.s16 all.wav");
  for (const std::string file : {"out.wav", "out.flac", "out.aiff"}) {
    here.make("earflow run copy.yaml -i all.wav --set out.format=pcm16 -o " + file);
    CHECK(here("sox -D " + file + " -t s16 -").out == values);
  }
}

TEST_CASE("two runs give the same bytes, which sox and ffmpeg read") {
  const WithInput here;
  // Tones, since a lossy coder does not keep the waveform of noise.
  here.make("sox -r 16000 -c 2 -n -e float in.wav synth 30000s sine 440 sine 997 vol 0.5");
  const Series tones = read_audio(here / "in.wav").samples;
  const std::vector<std::string> kinds{"wav", "rf64", "w64", "aiff", "caf",
                                       "au",  "flac", "ogg", "opus", "mp3"};
  for (const std::string& kind : kinds) here.make("earflow run copy.yaml -i in.wav -o a." + kind);
  sleep(1);  // Some headers could hold the time.
  for (const std::string& kind : kinds) {
    INFO(kind);
    here.make("earflow run copy.yaml -i in.wav --threads 3 -o b." + kind);
    CHECK(read_file(here / ("a." + kind)) == read_file(here / ("b." + kind)));

    const auto read_by = [&](const std::string& reader) {
      here.make(reader + " back.wav");
      return read_audio(here / "back.wav").samples;
    };
    const bool lossy = kind == "ogg" || kind == "opus" || kind == "mp3";
    Series back = read_by("ff -i a." + kind + " -ar 16000 -c:a pcm_f32le");
    // ffmpeg leaves the padding of a last Vorbis block in, whoever wrote it. sox checks the length.
    if (kind == "ogg") back = slice(back, 0, tones.size());
    CHECK(error_db(back, tones) < (lossy ? -20 : -130));
    // sox has no Opus, adds an MP3's delay, and normalises float in W64 and CAF.
    if (kind == "opus") continue;
    const Series again =
        read_by(fmt::format("sox -t {} a.{} -e float", kind == "rf64" ? "wav" : kind, kind));
    CHECK(again.size() >= back.size());
    if (kind != "mp3" && kind != "w64" && kind != "caf")
      CHECK(error_db(again, back) < (lossy ? -60 : -130));
  }
}

TEST_CASE("a file without frames is still a file of its kind") {
  const WithInput here;
  here.make("sox in.wav none.wav trim 0 0");
  for (const std::string file : {"x.wav", "x.aiff", "x.flac", "x.ogg"}) {
    here.make("earflow run copy.yaml -i none.wav -o " + file);
    CHECK(here("ffprobe -v error -show_entries stream=channels -of csv=p=0 " + file).out == "2\n");
  }
}

TEST_CASE("numpy.load reads an array, also one without frames") {
  const WithInput here;
  here.make(R"(sox in.wav none.wav trim 0 0; earflow run gammatone -i none.wav -o none.npy
earflow run copy.yaml -i in.wav -o copy.npy)");
  CHECK(here(R"py(/usr/bin/python3 -c "import numpy; x = numpy.load('copy.npy')
print(x.shape, x.dtype, round(float(x[777, 1, 0]) * 2**20), numpy.load('none.npy').shape)")py")
            .out == fmt::format("(30000, 2, 1) float32 {} (0, 2, 64)\n",
                                std::lrint(here.input.channel(1)[777] * 0x1p20)));
}

TEST_CASE("past 4 GiB a WAV becomes RF64, and reads back whole" * doctest::skip(slowed_down())) {
  const WithInput here;
  REQUIRE_MESSAGE(std::filesystem::space(here.path()).available > 5e9, "this needs 5 GB in TMPDIR");
  write_file(here / "long.yaml", R"(
nodes:
  in: {type: generator, wave: impulse, amplitude: 0.5, rate: 50000, seconds: 340}
  bank: {type: gammatone_bank}
  out: {type: sink}
connections: [in -> bank -> out])");
  here.make("earflow run long.yaml -o long.wav");
  CHECK(here("head -c 4 long.wav").out == "RF64");
  CHECK(here("ffprobe -v error -show_entries stream=duration_ts -of csv=p=0 long.wav").out ==
        "17000000\n");
  CHECK(here("earflow run copy.yaml -i long.wav -o null")
            .err.starts_with("null: 5:40 (50000 Hz, 64 channels)"));

  // A plain WAV whose size has wrapped around, as a sparse file.
  here.make(
      "rm long.wav; sox in.wav -e float -b 64 -c 64 -r 65536 long.wav trim 0 1; truncate -s +4G "
      "long.wav");
  CHECK(here("earflow run copy.yaml -i long.wav -o null").err.starts_with("null: 2:09 (65536 Hz"));
}

TEST_CASE("when the disk is full, the old file stays and nothing else") {
  const WithInput here;
  // Where namespaces are not allowed, a limit on the size of files stands in for a small disk.
  const bool can_mount = here("unshare -rm mount -t tmpfs none .").status == 0;
  write_file(here / "fill.sh",
             fmt::format(R"(mkdir -p disk; {}; echo precious > disk/$1
earflow run copy.yaml -i in.wav -o disk/$1; echo $?; ls -A disk; cat disk/$1; rm disk/$1)",
                         can_mount ? "mount -t tmpfs -o size=8k none disk" : "ulimit -f 4"));
  for (const std::string file : {"x.wav", "x.flac", "x.ogg", "x.mp3", "x.npy", "x.csv"}) {
    const Outcome outcome =
        here((can_mount ? "unshare -rm bash fill.sh " : "bash fill.sh ") + file);
    CHECK(outcome.out == "1\n" + file + "\nprecious\n");
    CHECK(outcome.err == Has{"cannot write 'disk/" + file +
                             (can_mount ? "': No space left" : "': File too large")});
  }
}

TEST_CASE("a read-only folder or file is left alone") {
  const WithInput here;
  here.make(
      "mkdir locked; echo precious | tee locked/old.wav > kept.wav; chmod a-w locked kept.wav");
  const std::string as_user = geteuid() == 0 ? "setpriv --bounding-set -dac_override " : "";
  for (const std::string file : {"locked/old.wav", "locked/new.npy", "kept.wav"}) {
    const Outcome outcome = here(as_user + "earflow run copy.yaml -i in.wav -o " + file);
    CHECK(outcome.err == Has{"cannot write '" + file + "': Permission denied"});
    CHECK(outcome.status == 1);
  }
  CHECK(here("chmod u+w locked; ls -A locked; cat locked/old.wav kept.wav").out ==
        "old.wav\nprecious\nprecious\n");
}

TEST_CASE("a closed pipe is a failure like any other") {
  const Outcome outcome = WithInput()("earflow run gammatone -i in.wav -o - | head -c 4");
  CHECK(outcome.out == "RIFF");
  CHECK(outcome.err == Has{"cannot write to standard output: Broken pipe"});
  CHECK(outcome.status == 1);
}

TEST_CASE("a signal leaves the old file and nothing else") {
  const WithInput here;
  write_file(here / "out.wav", "precious");
  for (const int signal : {SIGINT, SIGTERM, SIGKILL}) {
    Process run(
        here,
        R"(exec earflow run copy.yaml -o out.wav -i <(ffmpeg -v quiet -f lavfi -i sine -t 1000 -f wav - |
  { dd bs=64k count=32 iflag=fullblock status=none; echo flowing >&2; for _ in {1..999}; do head -c 65536 || break; sleep 0.01; done; }))");
    run.wait_for("flowing");
    run.signal(signal);
    CHECK(run.wait().status == 128 + signal);
    CHECK(read_file(here / "out.wav") == "precious");
    CHECK(here.files().size() == 3);
  }
}

TEST_CASE("a link or a special file is written through, not replaced") {
  const WithInput here;
  here.make(
      R"(echo old > real.wav; chmod 600 real.wav; ln -s real.wav link.wav; ln -s new.wav dangling.wav
mkfifo pipe.wav; cat pipe.wav > piped.wav &
for file in link.wav dangling.wav pipe.wav; do earflow run copy.yaml -i in.wav -o $file; done; wait)");
  CHECK(here("stat -c '%F %a' real.wav; stat -c %F link.wav dangling.wav pipe.wav").out ==
        "regular file 600\nsymbolic link\nsymbolic link\nfifo\n");
  for (const char* file : {"real.wav", "new.wav", "piped.wav"})
    CHECK(read_audio(here / file).samples == here.input.samples);
  const Outcome full = here("earflow run copy.yaml -i in.wav -o /dev/stdout > /dev/full");
  CHECK(full.err == Has{"No space left on device"});
  CHECK(full.status == 1);
}

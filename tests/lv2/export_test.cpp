// Bundles as real hosts see them. A host has no sanitizer's library, which such a build's plugin
// would need first of all.
#include <filesystem>
#include <set>

#include "graph/source_text.hpp"
#include "runner/ends.hpp"
#include "support/test.hpp"
#include "tools/lv2_host.hpp"

namespace {

struct Shelf : Folder {
  Shelf() {
    Audio input = noise(12000, 2);
    input.samples = scaled(input.samples, 0.1);
    write_audio(*this / "in.wav", input);
  }
  Outcome operator()(const std::string& line) const {
    return shell(*this, "export LV2_PATH=$PWD/lv2; " + line);
  }
  void must(const std::string& line) const {
    const Outcome outcome = (*this)(line);
    REQUIRE_MESSAGE(outcome.status == 0, line, outcome.out, outcome.err);
  }
  /// How far a host's channels, from `first` on, are from what `run` has written.
  double distance_db(const std::string& hosted, const std::string& ran, std::size_t latency,
                     std::size_t first = 0) const {
    const Audio got = read_audio(*this / hosted);
    const Audio expected = read_audio(*this / ran);
    const std::size_t frames = got.frames() - latency;
    double worst = -HUGE_VAL;
    for (std::size_t c = 0; c < expected.channels; ++c)
      worst = std::max(worst, error_db(slice(got.channel(first + c), latency, frames),
                                       slice(expected.channel(c), 0, frames)));
    return worst;
  }
};

std::size_t reported_latency(const std::string& bundle) {
  Lv2Host host(bundle);
  std::vector<std::vector<float>> buffers(4, {0});
  host.activate();
  host.run(buffers, 0, 0);
  return static_cast<std::size_t>(host["latency"]);
}

}  // namespace

TEST_CASE(
    "every shipped graph that gives audio from one source is valid, and in two hosts gives what "
    "run does" *
    doctest::skip(slowed_down())) {
  const Shelf shelf;
  std::set<std::string> exported;
  for (const std::string& name : shipped_graph_names()) {
    INFO(name);
    const Plan planned = plan(shipped(name), {{48000, 2}, {48000, 2}});
    if (planned.graph().sources.size() != 1 || planned.passes() > 1 || audio_sinks(planned).empty())
      continue;
    exported.insert(name);
    const std::vector<std::string> sinks = planned.graph().names(planned.graph().sinks);
    std::string outputs;
    for (const std::string& sink : sinks) outputs += fmt::format(" -o {0}={0}.wav", sink);
    shelf.must(
        fmt::format(R"(set -e; earflow export {0} -o lv2/{0}.lv2; earflow run {0} -i in.wav {1}
lv2_validate lv2/{0}.lv2/*.ttl | grep 'Found 0 errors'
lv2apply -i in.wav -o lv2apply.wav urn:earflow:{0}
ffmpeg -v error -y -i in.wav -af "lv2=p='urn\:earflow\:{0}'" -c:a pcm_f32le ffmpeg.wav)",
                    name, outputs));
    const std::size_t latency = reported_latency(shelf / ("lv2/" + name + ".lv2"));
    for (std::size_t sink = 0, first = 0; sink < sinks.size();
         first += planned.sink_signal(sink++).format.channels) {
      for (const char* host : {"lv2apply.wav", "ffmpeg.wav"})
        CHECK(shelf.distance_db(host, sinks[sink] + ".wav", latency, first) < -90);
    }
  }
  CHECK(exported.size() >= 11);
}

TEST_CASE("a host's values apply from the first sample, at any rate, and two bundles share a host" *
          doctest::skip(slowed_down())) {
  const Shelf shelf;
  shelf.must(R"(set -e; sox in.wav -r 44100 slow.wav
earflow export hearing_aid -o lv2/aid.lv2; earflow export tone_vocoder -o lv2/voice.lv2
earflow run hearing_aid -i slow.wav -o aid.wav --set bands=40 --set ratio=2.1 --set 'audiogram=[20, 25, 70, 45, 55, 60]'
lv2apply -i slow.wav -o lv2apply.wav -c bands 40 -c ratio 2.1 -c audiogram_1000 70 urn:earflow:aid
earflow run tone_vocoder -i slow.wav -o once.wav --set bands=4; earflow run tone_vocoder -i once.wav -o twice.wav
earflow run hearing_aid -i twice.wav -o thrice.wav
ffmpeg -v error -i slow.wav -c:a pcm_f32le -af "lv2=p='urn\:earflow\:voice':c=bands=4,lv2=p='urn\:earflow\:voice',lv2=p='urn\:earflow\:aid'" ffmpeg.wav)");
  const std::size_t latency = plan(shipped("hearing_aid"), {{44100, 2}}).latency();
  CHECK(shelf.distance_db("lv2apply.wav", "aid.wav", latency) < -90);
  CHECK(shelf.distance_db("ffmpeg.wav", "thrice.wav", latency) < -90);
}

TEST_CASE(
    "a moved bundle needs none of the graph's files, and nothing of earflow or its libraries" *
    doctest::skip(slowed_down())) {
  const Shelf shelf;
  write_audio(shelf / "work/noise.wav", noise(3000, 2));
  write_file(shelf / "work/a$/taps.txt", "0.5\n0.25\n");
  write_file(shelf / "work/lists/mine/list.txt", "Include: ../Common.txt\n");
  write_file(shelf / "work/lists/common.txt", "Filter: ON PK Fc 1000 Hz Gain 6 dB Q 1\n");
  write_file(shelf / "work/parts/room.yaml",
             "plugins: [../nodes]\n" +
                 chain({"type: convolver, file: " + shelf / "work/room.m4a", "type: divide"}));
  write_file(shelf / "work/g.yaml", R"(
parameters: {taps: a$$/taps.txt, list: none.txt}
nodes:
  in:     {type: source}
  noise:  {type: source, file: noise.wav}
  mix:    {type: formula, expr: x + 0.1 * y}
  short:  {type: convolver, file: $taps}
  eq:     {type: parametric_eq, file: $list}
  room:   {type: graph, file: parts/room.yaml}
  wobble: {type: tremolo}
  head:   {type: graph, file: hrtf, azimuth: 30}
  out:    {type: sink, file: never.wav}
connections: [in -> mix -> short -> eq -> room -> wobble -> head -> out, noise -> mix.y]
)");
  shelf.must(fmt::format(
      R"(set -e; mkdir work/nodes work/found; cp {0}/divide_by_2.so work/nodes; cp {0}/tremolo.so work/found
ffmpeg -v error -i work/noise.wav -ar 44100 -t 0.01 -c:a alac work/room.m4a
options='--set list=work/lists/mine/list.txt --plugin-path work/found'
earflow run work/g.yaml -i in=in.wav -o ran.wav $options; earflow export work/g.yaml -o work/all.lv2 $options
mkdir lv2; mv work/all.lv2 'lv2/moved & renamed.lv2'; rm -r work
mkdir decoy; cp {0}/divide_by_4.so decoy/user_tremolo.so
EARFLOW_PLUGIN_PATH=$PWD/decoy LD_AUDIT={0}/bare_system.so LD_DEBUG=files lv2apply -i in.wav -o hosted.wav urn:earflow:all 2> loaded.txt)",
      build_path("tests")));
  CHECK(shelf.distance_db("hosted.wav", "ran.wav",
                          reported_latency(shelf / "lv2/moved & renamed.lv2")) < -90);
  const std::string loaded = shelf("grep 'calling init' loaded.txt").out;
  CHECK(loaded == Has{"renamed.lv2/lib/system/libsoxr"});
  CHECK(loaded.find(build_path("lib")) == std::string::npos);
  CHECK(shelf("grep -rl " + shelf.path() + " lv2").out == "");
}

TEST_CASE("any names and help make valid ports" * doctest::skip(slowed_down())) {
  const Shelf shelf;
  write_file(shelf / "g.yaml", R"(
description: "Quotes \" and \\ and\nlines \"\"\" <b>é</b>"
parameters:
  latency: {default: 0, unit: '%n "dB"', help: "a \" ] ; b"}
  g:       [[1, 0], [0, 1]]
  g_1_2:   {default: {31.5: 0, 1000: 0}}
  g_1_1:   1e-7
  kind:    lowpass
nodes:
  1-é:  {type: source}
  a:    {type: gain, db: $(latency + g_1_1)}
  b:    {type: matrix, gains: $g}
  c:    {type: gammatone_eq, db: $g_1_2}
  d:    {type: filter, kind: $kind, hz: 1000}
  null_: {type: sink}
connections: [1-é -> a -> b -> c -> d -> null_]
)");
  const std::string told = shelf("earflow export g.yaml -o lv2/odd.lv2").out;
  CHECK(told == Has{"controls   latency = 0"});
  CHECK(told == Has{"g_1_2_31_5 = 0 dB at 31.5 Hz, from "});
  CHECK(told == Has{", where 0 is "});
  write_file(shelf / "told.txt", told);
  CHECK(shelf(R"(grep -oP '\w+(?= = )' told.txt | xargs)").out ==
        "latency g_1_1_ g_1_2 g_2_1 g_2_2 g_1_2_31_5 g_1_2_1000 g_1_1 kind\n");
  shelf.must(R"(set -e; lv2_validate lv2/odd.lv2/*.ttl | grep 'Found 0 errors'
earflow run g.yaml -i in.wav -o ran.wav --set kind=highpass --set 'g=[[1, 0.5], [0, 1]]'
kind=$(lv2info urn:earflow:odd | sed -n 's/^\s*\([0-9]*\) = "highpass"/\1/p')
lv2apply -i in.wav -o hosted.wav -c kind $kind -c g_1_2 0.5 urn:earflow:odd)");
  CHECK(shelf.distance_db("hosted.wav", "ran.wav", 0) < -90);
}

TEST_CASE(
    "what cannot be a plugin is refused with the reason, and leaves an older bundle as it is") {
  const Shelf shelf;
  shelf.must("earflow export equalizer -o lv2/x.lv2/; earflow export resynthesis -o lv2/x.lv2");
  write_file(shelf / "slow.yaml", chain({"type: resample, rate: 16000"}));
  write_file(shelf / "part.txt", "Preamp: -3 dB");
  write_file(shelf / "list.txt", "Include: " + shelf / "part.txt");
  write_file(shelf / "list.yaml", chain({"type: parametric_eq, file: list.txt"}));
  write_file(shelf / "mine.lv2/notes.txt", "mine");
  const std::vector<std::string> before = shelf.files();
  for (const auto& [arguments, reason] :
       {std::pair{"calibrate -o lv2/x.lv2", "is known only after the last"},
        {"stoi -o lv2/x.lv2", "takes all of its input at once"},
        {"gammatone -o lv2/x.lv2", "gets 64 bands, and a host plays one"},
        {"cochleagram -o lv2/x.lv2", "gets levels in dB"},
        {"slow.yaml -o lv2/x.lv2", "at 16000 Hz, which is not the host's rate"},
        {"list.yaml -o lv2/x.lv2", "must name it by a relative path"},
        {"equalizer -o mine.lv2", "is no plugin that earflow has made"},
        {"equalizer -o 'my eq.lv2'", "would be part of the plugin's URI"},
        {"equalizer -o eq.wav", "a plugin is a folder NAME.lv2"}}) {
    const Outcome outcome = shelf(std::string("earflow export ") + arguments);
    CHECK(outcome.status == 2);
    CHECK(outcome.err == Has{reason});
  }
  CHECK(shelf.files() == before);
  CHECK(Lv2Host(shelf / "lv2/x.lv2").controls() == std::vector<std::string>{"bands", "db"});

  write_file(shelf / "high.yaml", chain({"type: filter, hz: 23000"}));
  CHECK(shelf("earflow export high.yaml -o lv2/x.lv2").err ==
        Has{"warning: the plugin does not start at 44100 Hz"});
}

// An exported graph block by block, in the tests' own host.
#include "support/test.hpp"
#include "tools/lv2_host.hpp"

namespace {

/// A bundle of a graph's text, for one channel.
struct Bundle : Folder {
  explicit Bundle(const std::string& graph) {
    write_file(*this / "g.yaml", graph);
    const Outcome outcome =
        shell(*this, "earflow export g.yaml -o g.lv2 --channels 1 --plugin-path " +
                         build_path("tests/plugins"));
    REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
  }
  std::string lv2() const { return *this / "g.lv2"; }
};

/// Works in place, in blocks from 1 frame up to more than any buffer of the plugin's own.
Series hosted(Lv2Host& host, const Series& input, std::size_t output = 0) {
  std::vector<std::vector<float>> buffers(2, {input.begin(), input.end()});
  for (std::size_t done = 0, frames = 0; done < input.size(); done += frames)
    host.run(buffers, done, frames = std::min(3 * frames + 1, input.size() - done));
  return {buffers[output].begin(), buffers[output].end()};
}

double largest_step(const Series& x) {
  double largest = 0;
  for (std::size_t i = 1; i < x.size(); ++i) largest = std::max(largest, std::abs(x[i] - x[i - 1]));
  return largest;
}

}  // namespace

TEST_CASE(
    "values that come only with the first block apply from its first sample, also after a new "
    "activation") {
  const Bundle bundle(shipped("resynthesis"));
  for (const double rate : {8000, 44100, 192000}) {
    const Audio input = noise(6000, 1, rate);
    Lv2Host host(bundle.lv2(), rate);
    for (const int bands : {40, 40, 24}) {
      host.activate();
      host["bands"] = static_cast<float>(bands);
      host["db"] = -0.1F;
      const Series got = hosted(host, input.samples);
      const auto latency = static_cast<std::size_t>(host["latency"]);
      CHECK(latency == std::lround(0.004 * rate));
      const Series expected =
          run(shipped("resynthesis"), input, {.set = {fmt::format("bands={}", bands), "db=-0.1"}})
              .samples;
      CHECK(error_db(slice(got, latency, 5000), slice(expected, 0, 5000)) < -120);
    }
  }
  CHECK_THROWS_WITH(Lv2Host(bundle.lv2(), 0), doctest::Contains("the rate must be from"));
}

TEST_CASE("later, a live value glides, any other fades, and a refused one changes nothing") {
  const Bundle bundle(
      "parameters: {db: 0, frames: 0, hz: 1000}\n" +
      chain({"type: gain, db: $db", "type: late, frames: $frames", "type: filter, hz: $hz"}));
  Lv2Host host(bundle.lv2());
  Lv2Host other(bundle.lv2());
  host.activate();
  other.activate();
  const Series ones(24000, 1);
  hosted(host, ones);

  host["db"] = -20;
  const Series glide = hosted(host, ones);
  CHECK(glide[0] == Near{1, 1e-4});
  CHECK(glide[2400] == Near{0.1, 1e-4});  // 30 ms, and the filter's own time.
  CHECK(largest_step(glide) < 1e-3);

  host["frames"] = 500;
  CHECK(largest_step(hosted(host, ones)) < 1e-5);
  CHECK(host["latency"] == 500);

  host["hz"] = 30000;
  host["db"] = NAN;
  CHECK(largest_step(hosted(host, ones)) < 1e-5);
  host["db"] = -40;  // What the other port still holds does not hold this up.
  CHECK(hosted(host, ones).back() == Near{0.01, 1e-5});
  const std::string told = host.logged();
  CHECK(told == Has{"urn:earflow:g: hz stays as it was, and does not become 30000"});
  CHECK(std::ranges::count(told, '\n') == 1);
  CHECK(hosted(other, ones).back() == Near{1, 1e-4});
}

TEST_CASE("a control that needs a rebuild is followed while it keeps moving") {
  const Bundle bundle("parameters: {frames: 0}\n" + chain({"type: late, frames: $frames"}));
  Lv2Host host(bundle.lv2());
  host.activate();
  for (int block = 0; block <= 100; ++block) {
    host["frames"] = static_cast<float>(block);
    hosted(host, Series(480));
  }
  // It is behind by at most two fades with their waits, of 0.11 s each.
  CHECK(host["latency"] >= 100 - 24);
  hosted(host, Series(24000));
  hosted(host, Series(24000));
  CHECK(host["latency"] == 100);
}

TEST_CASE("a parameter that is computed, or has no value, stays so until its port is moved") {
  const Bundle bundle(
      "parameters: {a: 1, b: $(2 * a), more: null}\n" +
      chain({"type: formula, expr: x * a * b, a: $a, b: $b", "type: gain, db: $more"}));
  Lv2Host host(bundle.lv2());
  const auto result = [&] {
    host.activate();
    return hosted(host, {1}).back();
  };
  host["a"] = 3;
  CHECK(result() == 18);
  host["b"] = 5;
  host["more"] = 20;
  CHECK(result() == Near{150, 1e-4});
}

TEST_CASE("a graph without parameters offers its nodes' live ones, and its sinks come in step") {
  const Bundle bundle(R"(
nodes:
  in:   {type: source}
  slow: {type: late, frames: 100}
  soft: {type: gain}
  a:    {type: sink}
  b:    {type: sink}
connections: [in -> slow -> a, in -> soft -> b])");
  Lv2Host host(bundle.lv2());
  CHECK(std::ranges::count(host.controls(), "slow_frames") == 0);
  host["soft_db"] = -20;
  for (const std::size_t output : {0, 1}) {
    host.activate();
    const Series response = hosted(host, impulse(300).samples, output);
    CHECK(response[100] == Near{output == 0 ? 1 : 0.1, 1e-7});
  }
  CHECK(host["latency"] == 100);
}

TEST_CASE("a NaN from the host is silence, and a graph that has failed starts anew") {
  const Bundle bundle(chain({"type: gain, db: 40", "type: filter, hz: 1000"}));
  Lv2Host host(bundle.lv2());
  host.activate();
  for (const double bad : {static_cast<double>(NAN), 3e38}) {
    Series input(24000, 0.001);
    input[100] = bad;
    const Series got = hosted(host, input);
    CHECK(std::isfinite(rms(got)));
    CHECK(got.back() == Near{0.1, 1e-5});
  }
  const Bundle broken(chain({"type: faulty, how: process"}));
  Lv2Host unlucky(broken.lv2());
  unlucky.activate();
  CHECK(hosted(unlucky, Series(24000, 1)).back() == 0);
  CHECK(unlucky.logged() == Has{"broken in process"});
}

TEST_CASE("summaries and slow signals are meters") {
  const Bundle bundle(shipped("loudness"));
  Lv2Host host(bundle.lv2());
  host.activate();
  // By BS.1770, a sine of 997 Hz at full scale in one channel has -3.01 LUFS.
  hosted(host, sine(997, 96000, 48000, 0.1).samples);
  CHECK(host["integrated"] == Near{-23.01, 0.05});
  CHECK(host["momentary"] == Near{-23.01, 0.05});
  CHECK(host["true_peak"] == Near{-20, 0.05});
}

TEST_CASE("run neither allocates nor locks, from the first block on and through every change" *
          doctest::skip(slowed_down())) {
  for (const std::string graph :
       {"resynthesis", "hrtf", "vocoder", "hearing_aid", "sound_level", "warp_comparison"}) {
    INFO(graph);
    CHECK(shell({}, fmt::format("earflow export {} -o g.lv2 -q && LD_PRELOAD={} {} $PWD/g.lv2",
                                graph, build_path("tests/audio_thread_probe.so"),
                                build_path("tests/audio_thread_work")))
              .err == Has{"probe: 0 allocations, 0 locks"});
  }
}

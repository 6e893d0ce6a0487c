// Threads that share one channel, by slices of its bands or by parts of a node's work.
#include "engine/slices.hpp"

#include "graph/source_text.hpp"
#include "runner/runner.hpp"
#include "support/test.hpp"

namespace {

using Names = std::vector<std::string>;

/// The nodes that so many threads share, in the order of the file.
Names sliced_nodes(const std::string& graph, unsigned threads, std::uint32_t channels = 1) {
  const Plan planned = plan(graph, {{48000, channels}});
  const Slices slices = slice_nodes(planned, threads);
  Names names;
  for (std::size_t node = 0; node < slices.size(); ++node) {
    if (!slices[node].empty()) names.push_back(planned.graph().nodes[node].name);
  }
  return names;
}

void check_same_bits(const std::string& graph, const std::vector<Audio>& inputs, How how) {
  const std::vector<Audio> shared = run_all(graph, inputs, how);
  how.threads = 1;
  const std::vector<Audio> alone = run_all(graph, inputs, how);
  for (std::size_t sink = 0; sink < alone.size(); ++sink) {
    CHECK(!alone[sink].samples.empty());
    CHECK((shared[sink].samples == alone[sink].samples));
  }
}

/// [1, 2, ... count]
std::string counting_list(int count) {
  std::string list = "[1";
  for (int i = 2; i <= count; ++i) list += fmt::format(", {}", i);
  return list + "]";
}

}  // namespace

TEST_CASE("slices run from a bank to the first node that mixes bands") {
  CHECK(sliced_nodes(shipped("cochleagram"), 2) == Names{"bank", "energy", "out"});
  CHECK(sliced_nodes(shipped("hearing_loss"), 2) ==
        Names{"bank", "wide", "energy", "loss", "fast", "heard"});
  CHECK(sliced_nodes(chain({"type: gammatone_bank", "type: dct", "type: gain"}), 2) == Names{"n0"});
  CHECK(make_schedule(plan(shipped("cochleagram")), 2, slice_nodes(plan(shipped("cochleagram")), 2))
            .most_turns == 2);
}

TEST_CASE("nothing is sliced without a spare thread, or without enough bands") {
  CHECK(sliced_nodes(shipped("cochleagram"), 1).empty());
  CHECK(sliced_nodes(shipped("cochleagram"), 2, 2).empty());
  CHECK(sliced_nodes(shipped("cochleagram"), 4, 2).size() == 3);
  CHECK(sliced_nodes(chain({"type: gammatone_bank, bands: 16"}), 2).empty());
}

TEST_CASE("slices change no bit of any shipped graph") {
  const std::vector<Audio> mono{noise(26000), noise(26000, 1, 48000, 2)};
  for (const std::string& name : shipped_graph_names()) {
    INFO(name);
    if (name == "binaural_cues") {
      check_same_bits(shipped(name), {noise(9000, 2)}, {.threads = 4});
    } else if (!sliced_nodes(shipped(name), 3).empty()) {
      const std::size_t sources = plan(shipped(name)).graph().sources.size();
      check_same_bits(shipped(name), {mono.data(), mono.data() + sources}, {.threads = 3});
    }
  }
}

TEST_CASE("slices change no bit of a bank") {
  on_every_instruction_set([](const std::string& name) {
    for (const std::string options :
         {"bands: 30", "bands: 65", "bands: 131, low: 1, output: envelope", "method: slaney",
          "bands: 100, align: peaks", "bands: 40, align: sum",
          "bands: 33, method: fir, low: 900"}) {
      INFO(name, ", ", options);
      const std::string graph = chain({"type: gammatone_bank, " + options});
      CHECK(sliced_nodes(graph, 3) == Names{"n0", "out"});
      check_same_bits(graph, {noise(3000)}, {.threads = 3});
    }
  });
}

TEST_CASE(
    "slices change no bit of the nodes that treat bands apart, with any values for each band") {
  const std::string list = counting_list(41);
  const Names nodes{"gain, db: " + list,
                    "gain, db: {200: -6, 3000: 12}",
                    "compressor, threshold_db: -50, ratio: " + list,
                    "follower, release_ms: " + list,
                    "formula, expr: 'abs(x) ^ 0.3 * a + f * sin(t)', a: " + list,
                    "filter, hz: 300, order: 1",
                    "filter, hz: 30, order: 5",
                    "frame_energy",
                    "frame_energy, window: hann, centred: true, scale: rms",
                    "resample, rate: 16000, method: polyphase",
                    "resample, rate: 44100, method: soxr",
                    "resample, rate: 96000, method: linear",
                    "nal_r, audiogram: {250: 20, 4000: 60}",
                    "adaptation",
                    "modulation_bank"};
  on_every_instruction_set([&](const std::string& name) {
    for (const std::string& node : nodes) {
      INFO(name, ", ", node);
      const std::string graph = chain({"type: gammatone_bank, bands: 41", "type: " + node});
      CHECK(sliced_nodes(graph, 3) == Names{"n0", "n1", "out"});
      check_same_bits(graph, {noise(2500)}, {.threads = 3, .block = 100});
    }
  });
}

TEST_CASE("slices change no bit where a sum of all bands comes back to each of them") {
  const std::string graph = R"(
nodes:
  in:    {type: source}
  bank:  {type: gammatone_bank, bands: 48}
  mix:   {type: sum}
  slow:  {type: late, frames: 300}
  both:  {type: formula, expr: x * y}
  out:   {type: sink}
  bands: {type: sink}
connections: [in -> bank -> both -> out, bank -> mix -> slow -> both.y, bank -> bands])";
  CHECK(sliced_nodes(graph, 2) == Names{"bank", "both", "out", "bands"});
  check_same_bits(graph, {noise(150000)}, {.threads = 2});
  check_same_bits(graph, {noise(9000, 2)}, {.threads = 6, .tail = true});
}

TEST_CASE("a change of a live parameter reaches each slice with its own values") {
  const auto run_twice = [](unsigned threads) {
    Runner runner(plan(chain({"type: gammatone_bank, bands: 40", "type: gain"})),
                  {.threads = threads});
    Diagnostics diagnostics;
    runner.engine().glide_to(changed(runner.plan(), {"n1.db=" + counting_list(40)}), diagnostics);
    std::vector<float> all;
    std::size_t left = 3000;
    runner.run({{[&](std::span<float> x) {
                  std::ranges::fill(x, 0.5F);
                  const std::size_t frames = std::min(left, x.size());
                  left -= frames;
                  return frames;
                }},
                {[&](std::span<const float> x) { all.insert(all.end(), x.begin(), x.end()); }}});
    return all;
  };
  CHECK(run_twice(2).size() == 3000 * 40);
  CHECK((run_twice(2) == run_twice(1)));
}

TEST_CASE("a NaN in a slice is reported with the number of its band among all") {
  const std::string graph =
      chain({"type: gammatone_bank", "type: gain, db: {14000: 0, 14500: 300}",
             "type: gain, db: {14000: 0, 14500: 300}", "type: gain, db: {14000: 0, 14500: 300}"});
  const auto message = [&](unsigned threads) {
    try {
      run(graph, noise(2000), {threads});
    } catch (const std::exception& error) {
      return std::string(error.what());
    }
    return std::string();
  };
  CHECK(message(2) == Has{"band 6"});
  CHECK(message(2) == message(1));
}

TEST_CASE("a bank that is delayed to meet a later signal gives the samples that it gives alone") {
  const std::string bank = "type: gammatone_bank, bands: 20, align: sum";
  const std::string graph = fmt::format(R"(
nodes:
  in:   {{type: source}}
  bank: {{{}}}
  slow: {{type: late, frames: 1001}}
  both: {{type: formula, expr: x + 0 * y}}
  out:  {{type: sink}}
connections: [in -> bank -> both -> out, in -> slow -> both.y])",
                                        bank);
  const Audio input = noise(3000);
  for (const unsigned block : {1, 128, 4096}) {
    CHECK(error_db(run(graph, input, {.block = block}).samples, through(bank, input).samples) <
          -120);
  }
}

TEST_CASE("spare threads get the parts of a node, and change no bit") {
  const std::string graph = chain({"type: gammatone_bank, bands: 5", "type: in_parts"});
  CHECK(make_schedule(plan(graph), 3).most_turns == 3);
  CHECK(make_schedule(plan(graph, {{48000, 3}}), 3).most_turns == 1);
  check_same_bits(graph, {noise(200000)}, {.threads = 3});
}

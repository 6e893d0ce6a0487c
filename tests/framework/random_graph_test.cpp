// Builds random graphs, and compares the engine with evaluating each node on whole signals in turn.
#include <random>

#include "support/test.hpp"

namespace {

class RandomGraph {
 public:
  explicit RandomGraph(unsigned seed) : random_(seed) {
    for (std::size_t i = pick(3) + 1; i > 0; --i) {
      inputs.push_back(
          noise(pick(3) == 0 ? pick(100) : 15000 + pick(5000), pick(3) + 1, 48000, random_()));
      add("type: source", {}, inputs.back());
    }
    for (std::size_t i = pick(14) + 2; i > 0; --i) add_random_node();
    const std::size_t count = signals_.size();
    for (std::size_t i = 0; i < count; ++i) {
      if (used_[i] && pick(6) != 0) continue;
      expected.push_back(signals_[i].audio);
      expected.back().samples.resize(signals_[i].frames * expected.back().channels);
      add("type: sink", {i}, {});
    }
  }

  std::string yaml() const { return "nodes:\n" + nodes_ + "connections:\n" + connections_; }

  std::vector<Audio> inputs;
  std::vector<Audio> expected;

 private:
  /// Padded, since a short signal's delayed end still sounds in a longer one that it joins.
  struct Signal {
    Audio audio;
    std::size_t frames;
  };
  static constexpr std::size_t padded_frames = 20000;

  std::size_t pick(std::size_t count) { return random_() % count; }

  void add(const std::string& node, const std::vector<std::size_t>& senders, Audio audio) {
    std::size_t frames = senders.empty() ? audio.frames() : 0;
    nodes_ += fmt::format("  n{}: {{{}}}\n", signals_.size(), node);
    for (const std::size_t sender : senders) {
      connections_ += fmt::format("  - n{} -> n{}\n", sender, signals_.size());
      used_[sender] = true;
      frames = std::max(frames, signals_[sender].frames);
    }
    audio.samples.resize(padded_frames * audio.channels);
    signals_.push_back({std::move(audio), frames});
    used_.push_back(false);
  }

  void add_random_node() {
    const std::size_t from = pick(signals_.size());
    Audio audio = signals_[from].audio;
    const std::size_t amount = pick(600);
    switch (pick(7)) {
      case 0: return add(fmt::format("type: late, frames: {}", amount), {from}, audio);
      case 1:
        audio.samples = scaled(audio.samples, 0.1);
        return add("type: gain, db: -20", {from}, audio);
      case 2:
        audio.samples.insert(audio.samples.begin(), amount * audio.channels, 0);
        return add(fmt::format("type: delay, ms: {}", amount / 48.0), {from}, audio);
      case 3: {
        const std::size_t channel = pick(audio.channels);
        return add(fmt::format("type: select, channels: [{}]", channel), {from},
                   {.samples = audio.channel(channel)});
      }
      case 4: return add_merge(from, pick(signals_.size()));
      default: return add_sum(from);
    }
  }

  void add_merge(std::size_t left, std::size_t right) {
    Audio merged{.channels = signals_[left].audio.channels + signals_[right].audio.channels};
    if (merged.channels > 6) return;
    for (std::size_t frame = 0; frame < padded_frames; ++frame) {
      for (Audio* part : {&signals_[left].audio, &signals_[right].audio}) {
        for (std::size_t c = 0; c < part->channels; ++c)
          merged.samples.push_back(part->at(frame, c));
      }
    }
    add("type: merge", {left, right}, merged);
  }

  void add_sum(std::size_t first) {
    std::vector<std::size_t> senders{first};
    Audio sum = signals_[first].audio;
    for (int tries = 0; tries < 4; ++tries) {
      const std::size_t other = pick(signals_.size());
      if (signals_[other].audio.channels != sum.channels) continue;
      senders.push_back(other);
      for (std::size_t i = 0; i < sum.samples.size(); ++i) {
        sum.samples[i] += signals_[other].audio.samples[i];
      }
    }
    add("type: sum", senders, sum);
  }

  std::mt19937 random_;
  std::vector<Signal> signals_;
  std::vector<bool> used_;
  std::string nodes_;
  std::string connections_;
};

}  // namespace

TEST_CASE("the engine agrees with a serial evaluation of random graphs") {
  const std::vector<unsigned> blocks{1, 63, 256, 4096, 7, 1000};
  for (unsigned seed = 0; seed < 36; ++seed) {
    const RandomGraph graph(seed);
    const std::string yaml = graph.yaml();
    const unsigned block = blocks[seed % blocks.size()];
    INFO("seed ", seed, ", block ", block, "\n", yaml);

    const std::vector<Audio> serial = run_all(yaml, graph.inputs, {.block = block});
    REQUIRE(serial.size() == graph.expected.size());
    for (std::size_t i = 0; i < serial.size(); ++i) {
      CHECK(error_db(serial[i].samples, graph.expected[i].samples) < -120);
    }
    for (const unsigned threads : {2, 8}) {
      const std::vector<Audio> parallel = run_all(yaml, graph.inputs, {threads, block});
      for (std::size_t i = 0; i < serial.size(); ++i)
        CHECK(parallel[i].samples == serial[i].samples);
    }
  }
}

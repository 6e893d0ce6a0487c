// One node that breaks whichever rule it is told to, for check-plugin to find.
#include <array>
#include <cmath>
#include <csignal>
#include <earflow/node.hpp>
#include <memory>

namespace {

class Breaker {
 public:
  static earflow::Description describe() {
    return {.name = "breaker",
            .help = "Breaks a rule.",
            .per_channel = true,
            .parameters = {{.name = "rule",
                            .help = "Which.",
                            .kind = earflow::Kind::text,
                            .default_value = "none"}}};
  }

  explicit Breaker(earflow::Setup& setup) : rule_(setup.text("rule")) {
    if (rule_ == "overclaim") setup.set_timing({.latency = 20});
    if (rule_ == "slices" || rule_ == "none") setup.treat_bands_apart();
  }

  void process(const earflow::Block& block) {
    for (std::size_t i = 0; i < block.input().size(); ++i) {
      const float x = block.input()[i];
      block.output()[i] = rule_ == "late"     ? std::exchange(last_, x)
                          : rule_ == "finite" ? x / std::abs(x)
                                              : x;
    }
    if (rule_ == "blocks") block.output()[0] = 0;
    if (rule_ == "slices") {  // Each frame's first band is not the same one in a slice.
      const std::size_t bands = block.input().size() / block.frames();
      for (std::size_t i = 0; i < block.output().size(); i += bands) block.output()[i] /= 2;
    }
    if (rule_ == "reset") block.output()[0] += static_cast<float>(++*shared_);
    if (rule_ == "overrun") block.output().data()[block.output().size()] = 0;
    if (rule_ == "input") const_cast<float&>(block.input()[0]) = 7;
    if (rule_ == "allocate") shared_ = std::make_shared<int>();
    if (rule_ == "crash") std::raise(SIGABRT);
  }

 private:
  std::string rule_;
  float last_ = 0;
  std::shared_ptr<int> shared_ = std::make_shared<int>();
};

/// Is 256 frames later than it says, by a plain delay or by a filter of linear phase.
class Understater {
 public:
  static earflow::Description describe() {
    return {.name = "understater",
            .help = "Understates its latency.",
            .per_channel = true,
            .parameters = {{.name = "how", .help = "Which way.", .kind = earflow::Kind::text}}};
  }

  explicit Understater(earflow::Setup& setup) {
    if (setup.input().bands > 1) throw earflow::ParameterError("", "it takes one band");
    const std::string how = setup.text("how");
    const std::size_t stated = how.ends_with("after_some") ? 100 : how.empty() ? 256 : 0;
    const std::size_t delay = how.empty() ? 256 : stated + 256;
    taps_ = {{delay, 0.5F}};
    if (!how.starts_with("delay"))
      taps_.insert(taps_.end(),
                   {{delay - 256, 0.1F}, {delay + 256, how == "skewed" ? 0.0F : 0.1F}});
    setup.set_timing({.latency = stated, .tail = how == "skewed" || how == "delay" ? 0U : 1000U});
  }

  void process(const earflow::Block& block) {
    for (std::size_t i = 0; i < block.frames(); ++i) {
      past_[++now_ % past_.size()] = block.input()[i];
      block.output()[i] = 0;
      for (const auto& [delay, weight] : taps_)
        block.output()[i] += weight * past_[(now_ - delay) % past_.size()];
    }
  }

 private:
  std::vector<std::pair<std::size_t, float>> taps_;
  std::array<float, 1024> past_{};
  std::size_t now_ = 0;
};

/// Gives one value for the whole input in ways that are wrong, unless `how` is empty.
class Hoarder {
 public:
  static earflow::Description describe() {
    return {.name = "hoarder",
            .help = "Waits for the end.",
            .per_channel = true,
            .parameters = {{.name = "how", .help = "Which way.", .kind = earflow::Kind::text}}};
  }

  explicit Hoarder(earflow::Setup& setup) : how_(setup.text("how")) {
    const double rate = how_ == "slow" ? 1 : how_ == "slower" ? 0.01 : 0;
    setup.set_output({rate, setup.input().channels});
    if (rate > 0) setup.set_timing({.lag = 2});
  }

  void process(const earflow::Block& block) {
    count_ += how_ == "greedy" ? block.input().size() : block.own_input().size();
    if (how_ == "full" && count_ > 80000) throw std::runtime_error("its buffer is full");
    block.set_output_frames(0);
  }
  void write_summaries(const earflow::Block& block) const {
    std::ranges::fill(block.output(), float(count_));
  }

 private:
  std::string how_;
  std::size_t count_ = 0;
};

/// Takes the name of a shipped type.
class Usurper : public Breaker {
 public:
  using Breaker::Breaker;
  static earflow::Description describe() {
    earflow::Description description = Breaker::describe();
    description.name = "delay";
    return description;
  }
};

}  // namespace

EARFLOW_PLUGIN(earflow::node_type<Breaker>(), earflow::node_type<Usurper>(),
               earflow::node_type<Understater>(), earflow::node_type<Hoarder>())

// Nodes whose behaviour is simple to predict, for testing the host.
#include <earflow/node.hpp>

#include <algorithm>
#include <cmath>
#include <deque>
#include <mutex>

namespace {

using namespace earflow;

Parameter count(const char* name, const char* default_value) {
  return {.name = name, .help = "A count.", .kind = Kind::integer, .default_value = default_value};
}

/// Passes its input on late, and says so.
class Late {
 public:
  static Description describe() {
    return {.name = "late", .per_channel = true, .parameters = {count("frames", "0")}};
  }
  explicit Late(Setup& setup) : held_(std::size_t{setup.input().bands} * setup.integer("frames")) {
    setup.set_timing({.latency = static_cast<std::uint64_t>(setup.integer("frames"))});
  }
  void process(const Block& block) {
    for (std::size_t i = 0; i < block.input().size(); ++i) {
      held_.push_back(block.input()[i]);
      block.output()[i] = held_.front();
      held_.pop_front();
    }
  }

 private:
  std::deque<float> held_;
};

/// Repeats each frame `up` times and keeps every `down`th. It hands them over `burst` at a time.
class Restep {
 public:
  static Description describe() {
    return {.name = "restep",
            .per_channel = true,
            .parameters = {count("up", "1"), count("down", "1"), count("burst", "1"),
                           count("claimed_lag", "-1")}};
  }
  explicit Restep(Setup& setup)
      : up_(setup.integer("up")), down_(setup.integer("down")), burst_(setup.integer("burst")) {
    Format format = setup.input();
    format.rate = format.rate * up_ / down_;
    setup.set_output(format);
    const int lag = setup.given("claimed_lag") ? setup.integer("claimed_lag") : burst_ - 1;
    setup.set_timing({.lag = static_cast<std::uint64_t>(lag)});
  }
  void process(const Block& block) {
    for (const float sample : block.input()) {
      for (int i = 0; i < up_; ++i) {
        if (phase_++ % down_ == 0) held_.push_back(sample);
      }
    }
    const std::size_t frames = held_.size() / burst_ * burst_;
    for (std::size_t i = 0; i < frames; ++i, held_.pop_front()) block.output()[i] = held_.front();
    block.set_output_frames(frames);
  }

 private:
  int up_, down_, burst_;
  long phase_ = 0;
  std::deque<float> held_;
};

/// Passes its input on, but says that it ends after `most` frames, or `less` before the input does.
class Shorten {
 public:
  static Description describe() {
    return {.name = "shorten",
            .per_channel = true,
            .parameters = {count("most", "1000000000"), count("less", "0")}};
  }
  explicit Shorten(Setup& setup) : most_(setup.integer("most")), less_(setup.integer("less")) {}
  std::uint64_t length(std::uint64_t frames) const {
    return std::min(frames - std::min(frames, less_), most_);
  }
  static void process(const Block& block) {
    std::copy(block.input().begin(), block.input().end(), block.output().begin());
  }

 private:
  std::uint64_t most_, less_;
};

/// Gives every tenth frame at one port, and all of them at the other.
class TwoSpeeds {
 public:
  static Description describe() {
    return {
        .name = "two_speeds", .per_channel = true, .outputs = {{.name = "slow"}, {.name = "fast"}}};
  }
  explicit TwoSpeeds(Setup& setup) : bands_(setup.input().bands) {
    Format format = setup.input();
    format.rate /= 10;
    setup.set_output(format);
  }
  static std::uint64_t length(std::uint32_t output, std::uint64_t frames) {
    return output == 0 ? frames / 10 : frames;
  }
  void process(const Block& block) const {
    std::copy(block.input().begin(), block.input().end(), block.output(1).begin());
    std::uint32_t kept = 0;
    for (std::uint32_t k = 0; k < block.frames(); ++k) {
      if ((block.time() + k) % 10 != 0) continue;
      std::copy_n(&block.input()[k * bands_], bands_, &block.output(0)[kept++ * bands_]);
    }
    block.set_output_frames(kept, 0);
    block.set_output_frames(block.frames(), 1);
  }

 private:
  std::size_t bands_;
};

/// Varies in time, by counting the frames that it has been given.
class Counter : public PlainValue {
 public:
  static Description describe() { return {.name = "counter", .per_channel = true}; }
  explicit Counter(Setup& /*setup*/) {}
  void process(const Block& block) {
    for (std::size_t i = 0; i < block.input().size(); ++i)
      block.output()[i] = block.input()[i] * static_cast<float>(count_++ % 7 + 1) / 4;
  }

 private:
  long count_ = 0;
};

/// Adds up each band over time. The parts take the bands in turn.
class InParts {
 public:
  static Description describe() { return {.name = "in_parts", .per_channel = true}; }
  explicit InParts(Setup& setup) : totals_(setup.input().bands) {
    setup.set_parts(setup.input().bands);
  }
  void process(const Block& block) {
    for (std::size_t band = block.part(); band < totals_.size(); band += block.parts()) {
      for (std::size_t i = band; i < block.input().size(); i += totals_.size())
        block.output()[i] = totals_[band] += block.input()[i];
    }
  }

 private:
  std::vector<float> totals_;
};

/// Two ports on each side.
class Butterfly {
 public:
  static Description describe() {
    return {.name = "butterfly",
            .per_channel = true,
            .inputs = {{.name = "a"}, {.name = "b"}},
            .outputs = {{.name = "plus"}, {.name = "minus"}}};
  }
  explicit Butterfly(Setup& setup) {
    if (setup.input(0).bands != setup.input(1).bands) throw ParameterError("", "the bands differ");
  }
  static void process(const Block& block) {
    for (std::size_t i = 0; i < block.input().size(); ++i) {
      block.output(0)[i] = block.input(0)[i] + block.input(1)[i];
      block.output(1)[i] = block.input(0)[i] - block.input(1)[i];
    }
  }
};

/// Goes wrong in the way that it is told to, from frame 1000 on.
class Faulty {
 public:
  static Description describe() {
    return {.name = "faulty",
            .per_channel = true,
            .parameters = {{.name = "how",
                            .kind = Kind::choice,
                            .choices = {"prepare", "process", "nan", "denormal", "slow"},
                            .required = true}}};
  }
  explicit Faulty(Setup& setup) : how_(setup.text("how")) {
    if (how_ == "prepare") throw std::runtime_error("broken in prepare");
  }
  void process(const Block& block) {
    if (how_ == "slow") {
      static std::mutex mutex;
      const std::lock_guard lock(mutex);
      kept_ = std::vector<float>(block.input().begin(), block.input().end());
    }
    for (std::size_t i = 0; i < block.input().size(); ++i) {
      const bool due = frame_++ >= 1000;
      if (due && how_ == "process") throw std::runtime_error("broken in process");
      block.output()[i] = !due ? block.input()[i] : how_ == "nan" ? NAN : block.input()[i] * 2e-38F;
    }
  }

 private:
  std::string how_;
  long frame_ = 0;
  std::vector<float> kept_;
};

/// A live parameter of each kind that is no slider.
class Knobs {
 public:
  static Description describe() {
    return {.name = "knobs",
            .parameters = {
                {.name = "invert", .kind = Kind::boolean, .default_value = "false", .live = true},
                {.name = "mode",
                 .kind = Kind::choice,
                 .default_value = "soft",
                 .choices = {"soft", "loud"},
                 .live = true},
                {.name = "offset", .default_value = "0", .live = true},
                {.name = "table", .kind = Kind::file, .live = true}}};
  }
  explicit Knobs(Setup& /*setup*/) {}
  static float design(const Context& context) { return context.boolean("invert") ? -1 : 1; }
  void apply(float sign, std::uint32_t /*ramp_frames*/) { sign_ = sign; }
  void process(const Block& block) const {
    for (std::size_t i = 0; i < block.input().size(); ++i)
      block.output()[i] = sign_ * block.input()[i];
  }

 private:
  float sign_ = 1;
};

}  // namespace

EARFLOW_PLUGIN(node_type<Late>(), node_type<Restep>(), node_type<Butterfly>(), node_type<Faulty>(),
               node_type<Knobs>(), node_type<Shorten>(), node_type<TwoSpeeds>(),
               node_type<Counter>(), node_type<InParts>())

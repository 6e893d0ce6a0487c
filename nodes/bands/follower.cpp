#include "bands/dsp/follower.hpp"

#include <earflow/node.hpp>
#include <utility>

#include "bands/smoothing_times.hpp"
#include "bands/types.hpp"

namespace earflow::nodes {
namespace {

class FollowerNode : public PlainValue {
 public:
  static Description describe() {
    return {.name = "follower",
            .help =
                "Smooths each band, with one time constant as it rises and one as it falls.\n"
                "It does not rectify: for an envelope, put a formula with abs(x) before it.",
            .per_channel = true,
            .parameters = {
                smoothing_time("attack_ms", "While the input is above the output.", "5"),
                smoothing_time("release_ms", "While it is below.", "50"),
                {.name = "start",
                 .help = "The output before the first frame. first is that frame's own value, "
                         "and the default for levels in dB.",
                 .default_value = "0",
                 .range = {-1e30, 1e30},
                 .choices = {"first"}}}};
  }

  explicit FollowerNode(Setup& setup)
      : waits_for_first_(setup.given("start") ? setup.text("start") == "first"
                                              : setup.input().decibels),
        follower_(setup.input().bands, waits_for_first_ ? 0 : setup.number("start")) {
    setup.treat_bands_apart();
  }

  struct Settings {
    std::vector<double> attack;
    std::vector<double> release;
  };

  static Settings design(const Context& context) {
    constexpr double time_constants = 14;  // After which it has fallen by 120 dB.
    double slowest_ms = 0;
    for (const char* name : {"attack_ms", "release_ms"}) {
      for (const double ms : context.numbers(name)) slowest_ms = std::max(slowest_ms, ms);
    }
    context.set_tail(
        static_cast<std::uint64_t>(time_constants * slowest_ms / 1000 * context.input().rate));
    return {smoothing_shares(context, "attack_ms"), smoothing_shares(context, "release_ms")};
  }
  void apply(const Settings& settings, std::uint32_t ramp_frames) {
    follower_.attack.move_to(settings.attack, ramp_frames);
    follower_.release.move_to(settings.release, ramp_frames);
  }

  void process(const Block& block) {
    if (std::exchange(waits_for_first_, false)) follower_.start_at(block.input().data());
    follower_.run(block.input(), block.output().data());
  }

 private:
  bool waits_for_first_;
  dsp::Follower follower_;
};

}  // namespace

const earflow_node_type* follower_type() { return node_type<FollowerNode>(); }

}  // namespace earflow::nodes

// The relay between two simulated devices, each with its own clock and an unsteady thread.
#include <random>

#include "live/devices/input_relay.hpp"
#include "support/test.hpp"

namespace {

constexpr std::size_t block = 256;
constexpr double card_rate = 48000;
constexpr double tone_step = 2 * pi * 1000 / card_rate;

/// The first channel is a tone. The second counts the frames, and so tells the latency.
struct Simulation {
  double drift = 0;
  std::size_t burst = block;  ///< The input comes this many frames at a time.
  double head_start = 0;      ///< So many seconds of input come at once, before their time.
  InputRelay relay{2, block, burst, card_rate};
  std::mt19937 random{1};
  double now = 0;
  std::size_t put = 0;
  double put_lateness = 0;
  std::array<double, 2> before{};

  // Since they were last cleared:
  double least_latency = HUGE_VAL;
  double most_latency = 0;
  double worst_click = 0;
  bool is_exact = true;

  static constexpr std::size_t count_period = 1 << 16;
  static float tone(std::size_t frame) {
    static const Series period = sine(1000, 48).samples;
    return static_cast<float>(period[frame % 48]);
  }

  double lateness() { return std::min(std::exponential_distribution(1 / 0.0004)(random), 0.002); }

  double next_due() const {
    const double time = (put + burst) / (card_rate * (1 + drift));
    return time < head_start ? 0 : time + put_lateness;
  }

  void run(double seconds) {
    least_latency = HUGE_VAL;
    most_latency = worst_click = 0;
    std::vector<float> samples(2 * burst);
    for (const double end = now + seconds; now < end; now += block / card_rate) {
      const double woken = now + lateness();
      for (double due = 0; (due = next_due()) <= woken; put_lateness = lateness()) {
        for (std::size_t k = 0; k < burst; ++k, ++put) {
          samples[2 * k] = tone(put);
          samples[2 * k + 1] = put % count_period;
        }
        relay.put(samples, std::max(due, now - block / card_rate));
      }
      if (const float* heard = relay.take(woken)) note(heard);
    }
  }

  void note(const float* heard) {
    for (std::size_t k = 0; k < block; ++k) {
      // A steady tone follows from its last two samples.
      worst_click = std::max(
          worst_click, std::abs(heard[2 * k] - 2 * std::cos(tone_step) * before[0] + before[1]));
      before = {heard[2 * k], before[0]};
    }
    const double count = heard[1];
    if (count < 1000 || count > count_period - 1000 || std::abs(heard[101] - count - 50) > 2)
      return;
    is_exact &= count == std::floor(count) && heard[101] == count + 50;
    const double latency = std::fmod(now * card_rate * (1 + drift) - count, count_period);
    least_latency = std::min(least_latency, latency);
    most_latency = std::max(most_latency, latency);
  }
};

}  // namespace

TEST_CASE("on one clock the samples pass bit for bit, at one latency") {
  for (const std::size_t burst : {256, 100, 1024}) {
    Simulation devices{.burst = burst};
    devices.run(0.5);
    devices.is_exact = true;
    devices.run(100);
    CHECK(devices.is_exact);
    CHECK(devices.most_latency - devices.least_latency < 1);
    CHECK(devices.relay.breaks() == 0);
  }
}

TEST_CASE(
    "on two clocks the latency stays within two blocks and a tone has no click, for an hour") {
  for (const double ppm : {1000, -1000, 20, -3000}) {
    INFO(ppm, " ppm");
    Simulation devices{.drift = ppm * 1e-6};
    devices.run(0.5);
    devices.run(ppm == 1000 && !slowed_down() ? 3600 : ppm == 20 ? 200 : 40);
    CHECK(devices.most_latency - devices.least_latency < 2 * block);
    CHECK(db(devices.worst_click) < -65);
    CHECK(devices.relay.breaks() == 0);
    CHECK(!devices.is_exact);
  }
}

TEST_CASE("within two seconds of a stall the latency is back, and the gap is counted") {
  Simulation devices;
  devices.run(1);
  devices.run(1);
  const double usual = devices.most_latency;
  std::uint64_t stalls = 0;
  for (const double seconds : {0.03, 0.2, 1.0, 3.0}) {
    devices.now += seconds;
    devices.run(1.5);
    devices.is_exact = true;
    devices.run(2);
    CHECK(devices.is_exact);
    CHECK(devices.relay.breaks() == ++stalls);
    CHECK(devices.most_latency == Near{usual, 0.5 * block});
  }
  CHECK(devices.relay.lost_frames() / card_rate == Near{4.23, 0.05});
}

TEST_CASE("an input that starts with a burst and a pause is heard once it flows") {
  for (const double head_start : {0.1, 0.18, 0.25, 0.5, 0.9, 2.0}) {
    INFO(head_start, " s");
    Simulation devices{.head_start = head_start};
    devices.run(head_start + 2);
    const std::uint64_t lost = devices.relay.lost_frames();
    devices.run(2);
    CHECK(devices.relay.lost_frames() == lost);
    CHECK(devices.most_latency == Near{3 * block, 2 * block});
  }
}

TEST_CASE("an input in bursts gets more room while they last, and no longer") {
  Simulation devices;
  devices.run(1);
  devices.run(1);
  const double usual = devices.most_latency;
  const std::uint64_t stated = devices.relay.latency_frames();

  devices.burst = 2048;
  devices.run(30);
  const std::uint64_t breaks = devices.relay.breaks();
  devices.run(60);
  CHECK(devices.relay.breaks() == breaks);
  CHECK(devices.least_latency > 2048);

  devices.burst = block;
  devices.run(21);
  devices.run(60);
  CHECK(devices.relay.breaks() == breaks + 1);
  CHECK(devices.most_latency == Near{usual, 0.5 * block});
  CHECK(devices.relay.latency_frames() == stated);
}

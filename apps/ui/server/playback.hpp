#pragma once

#include <chrono>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "live/clip.hpp"
#include "live/session.hpp"
#include "server/recording.hpp"

namespace earflow::app {

/// What the page's buttons set.
struct Transport {
  bool playing = false;
  bool loop = false;
  bool bypass = false;
  bool mic = false;      ///< The graph gets the device's input.
  double position = 0;   ///< In seconds.
  std::string tab = {};  ///< The one that plays the sound, where there is no device.
};

/// Makes the page's sound: on a device, or else in pieces that a browser pulls.
class Playback {
 public:
  static constexpr double mic_seconds = 8;

  /// What is to be played.
  struct Heard {
    Graph graph;     ///< With one sink, which gets plain audio.
    Plan designs;    ///< See PlanOptions::earlier.
    bool is_output;  ///< If not, a microphone is not sent to the speakers.
  };

  explicit Playback(SessionOptions options);

  /// Starts over, with audio for each source.
  void open(Heard heard, std::vector<SharedAudio> sources);
  /// Fades to a changed version of that graph.
  void follow(Heard heard);

  Transport transport() const;
  /// Throws a UsageError, with nothing changed, if the microphone cannot be had.
  void set(const Transport& wanted, bool seeks);
  void pause();

  /// The next frames for the browser, in stereo at `rate`. None if that tab is not to play.
  std::vector<float> pull(const std::string& tab);
  double rate() const {
    return sources_.empty() ? default_rate : sources_[main_source_]->format().rate;
  }

  /// Call this many times a second. A device that fails is given up, and the browser takes over.
  Meters poll();
  /// Whether to look for a device now and then. That takes time, and so is left to the caller.
  bool lacks_device() const { return lacks_device_; }
  const DeviceWishes& wishes() const { return options_.devices; }
  /// Goes over to the device, or notes why it cannot. Call it once a device has been found.
  void try_device();
  bool has_device() const { return has_device_; }
  /// The device, or why there is none.
  const std::string& device_note() const { return device_note_; }
  /// What last happened to the device, or "".
  std::string take_notice() { return std::exchange(notice_, ""); }

  /// The last `mic_seconds` of the device's input.
  SharedAudio microphone() const;
  /// Fades out, and returns whether it is silent yet.
  bool wind_down();

 private:
  void close();
  void start_session(bool on_device);
  void push_transport();

  SessionOptions options_;
  std::optional<Heard> played_;
  std::vector<SharedAudio> sources_;
  std::size_t main_source_ = 0;  // The one that the transport and the microphone are for.
  Transport transport_;
  bool has_device_ = false;
  bool lacks_device_ = false;
  std::string device_note_;
  std::string notice_;
  std::chrono::steady_clock::time_point last_pull_;
  std::uint64_t pulled_frames_ = 0;
  std::optional<Ring> mic_ring_;
  Format mic_format_;
  std::deque<float> mic_samples_;
  std::vector<std::shared_ptr<Clip>> clips_;
  std::unique_ptr<Session> session_;
};

}  // namespace earflow::app

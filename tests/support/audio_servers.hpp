// Real audio servers without a sound card, each private to one test.
#pragma once

#include <deque>
#include <optional>
#include <string>

#include "support/process.hpp"

namespace earflow::test {

/// A folder in which commands reach no audio server but the one that is started there.
class Studio : public Folder {
 public:
  Studio();
  ~Studio();

  /// 48 kHz, 256 frames, stereo. It is synchronous, so samples stay exact through xruns.
  void start_jack();
  /// Null sinks `in` and `out`. The defaults are `out` and the monitor of `in`.
  void start_pulse();
  /// The same on PipeWire, through its pulse layer. The sinks are called Feed and Speakers there
  /// too.
  void start_pipewire();
  Process& server() { return *server_; }

  std::string command(const std::string& line) const { return environment_ + line; }
  Outcome operator()(const std::string& line) const { return shell(*this, command(line)); }

  /// Sends stereo through two inputs and two outputs with an independent JACK client.
  Audio exchange_over_jack(const Audio& sent,
                           const std::string& ports = "earflow:{in,out}port\\ {0,1}") const;
  /// The left channel that a PulseAudio sink plays while a command runs.
  Series heard(const std::string& sink, const std::string& during = "sleep 0.3") const;

 private:
  std::string environment_;
  std::optional<Process> server_;
  std::deque<Process> helpers_;
};

/// For pacat and parec.
inline constexpr const char* raw_stereo = " --format=float32le --rate=48000 --channels=2 --raw";

/// The command that makes a null sink on PulseAudio or PipeWire, and prints its module's number.
std::string add_sink(const std::string& name, const std::string& description, int channels = 2);

/// The address that earflow prints when it starts a server.
std::string served_url(Process& earflow);

void write_raw(const std::string& path, const Audio& audio);
Audio read_raw_stereo(const std::string& path);

/// `captured` from where `expected` starts, for as long.
Series lined_up(const Series& captured, const Series& expected);

}  // namespace earflow::test

#pragma once

#include <atomic>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "runtime/builder.hpp"
#include "system/helper_thread.hpp"

namespace earflow::lv2 {

/// One instance in a host. `run` only moves samples and numbers, and a helper thread does the rest.
class Plugin {
 public:
  struct Host {
    /// For any thread but the audio thread.
    std::function<void(const std::string&)> warn;
    /// Called in `run` once the helper has been given work.
    std::function<void()> on_work;
  };

  /// Throws if the graph does not run at that rate.
  Plugin(const std::string& bundle, double rate, Host host);

  void connect(std::uint32_t port, float* data) noexcept;
  void activate() noexcept;
  /// Neither allocates nor locks. The first block waits for the helper if its controls are new.
  void run(std::uint32_t frames) noexcept;
  void wait_for_helper() const noexcept { helper_.wait(); }

 private:
  struct Connection {
    float* data = nullptr;
    bool is_new = false;  ///< Since the last `run`.
  };

  /// Returns whether any has changed.
  bool read_controls(bool only_new_connections);
  void start_over();
  void run_block(std::uint32_t first, std::uint32_t frames);
  /// Empty if the graph has failed, and is not yet started anew.
  std::span<const float> render(std::span<const float> input, std::uint32_t frames);
  void read_meters(Stage& stage, std::uint32_t frames);
  void ask_helper();
  void help();

  double rate_;
  Host host_;
  Builder builder_;
  ControlBoard board_;
  /// While `needs_start_` is set, these two are the helper's alone.
  std::unique_ptr<Crossfader> stages_;
  std::exception_ptr failure_;
  std::atomic<bool> needs_start_ = false;
  std::string last_warning_;  // Of the helper.

  // Of the audio thread:
  std::vector<float> reports_;  // What the meters' ports show, and last the latency.
  std::vector<Connection> ports_;
  std::span<Connection> inputs_, outputs_, controls_, report_ports_;
  std::vector<float> heard_;
  const Stage* last_stage_ = nullptr;
  bool has_run_ = false;
  double frames_not_finite_ = 0;  // In a row.
  double frames_to_retry_ = 0;
  double frames_to_metering_ = 0;

  HelperThread helper_;  // Last, so that it ends first.
};

}  // namespace earflow::lv2

#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "base/scratch_folder.hpp"
#include "live/clip.hpp"
#include "live/session.hpp"
#include "server/control_api.hpp"

namespace earflow::app {

/// The audio that the page works on.
struct Recording {
  std::string name;
  std::string path;
  std::shared_ptr<ScratchFolder> folder = {};  ///< Holds an upload for as long as it is in use.
  std::uint64_t frames = 0;
  double rate = 0;
  std::string warning = {};
};

/// What is behind the page: a graph, a recording, and a live session if there is a device.
class Workbench final : public Controlled {
 public:
  Workbench(Plan plan, SessionOptions options);

  const Plan& plan() const override { return plan_; }
  void change(const Changes& changes) override;

  /// Feeds the recording to each source that has no file of its own, and to the first in any case.
  /// If the file or the graph does not suit, this throws and all stays as it was.
  void load(Recording recording);
  const std::optional<Recording>& recording() const { return recording_; }
  /// One for each source.
  std::vector<std::string> input_paths() const;

  /// Call this many times a second. A device that fails is given up.
  void poll();
  /// Null where the page has to play the sound itself, for the reason in `device_note`.
  Clip* clip() { return session_ ? clip_.get() : nullptr; }
  bool has_device() const { return has_device_; }
  const std::string& device_note() const { return device_note_; }
  void set_bypass(bool bypass) { session_->player().renderer().set_bypass(bypass); }
  /// Fades out, and returns whether it is silent yet.
  bool wind_down();

 private:
  void open_device();

  Plan plan_;
  SessionOptions options_;
  std::optional<Recording> recording_;
  std::shared_ptr<Clip> clip_;
  std::unique_ptr<Session> session_;
  bool has_device_ = false;
  bool device_lost_ = false;
  std::string device_note_;
};

}  // namespace earflow::app

#include "server/workbench.hpp"

#include <fmt/format.h>

#include "base/text.hpp"
#include "offline/file_run.hpp"

namespace earflow::app {
namespace {

std::vector<std::string> source_paths(const Graph& graph, const std::string& recording) {
  std::vector<std::string> paths;
  for (const std::size_t node : graph.sources) {
    const std::string own = graph.nodes[node].text("file");
    paths.push_back(paths.empty() || own.empty() ? recording : own);
  }
  return paths;
}

/// Reads all of it, so that damage anywhere shows now.
void examine(Recording& recording) {
  AudioReader reader(recording.path, recording.name);
  reader.require_audio();
  std::vector<float> chunk(std::size_t{16384} * reader.format().channels);
  while (reader.read(chunk) > 0) {
  }
  if (reader.frames_read() == 0)
    throw std::runtime_error(quote(recording.name) + " has no samples");
  recording.frames = reader.frames_read();
  recording.rate = reader.format().rate;
  recording.warning = reader.warning();
}

}  // namespace

Workbench::Workbench(Plan plan, SessionOptions options)
    : plan_(std::move(plan)), options_(std::move(options)) {
  open_device();
}

void Workbench::change(const Changes& changes) {
  Diagnostics diagnostics;
  if (session_) session_->change(changes, diagnostics);
  plan_.change(changes, diagnostics);
}

void Workbench::load(Recording recording) {
  if (plan_.graph().sources.empty())
    throw UsageError("the graph has no source to play a file into");
  GraphCopy copy(plan_);
  try {
    examine(recording);
    copy.sources = Inputs(copy.graph, source_paths(copy.graph, recording.path)).formats();
  } catch (const std::runtime_error& error) {
    throw UsageError(error.what());
  }
  plan_ = copy.plan();
  recording_ = std::move(recording);
  open_device();
}

std::vector<std::string> Workbench::input_paths() const {
  if (!recording_ && !plan_.graph().sources.empty()) throw UsageError("no audio has been loaded");
  return source_paths(plan_.graph(), recording_ ? recording_->path : "");
}

/// Anew for each recording, whose channels may differ from the last one's.
void Workbench::open_device() {
  session_.reset();
  has_device_ = false;
  if (device_lost_) return;
  try {
    if (plan_.graph().sources.size() != 1)
      throw std::runtime_error("the page plays on a device only with one source");
    const DeviceInfo device = DeviceChoice(options_.devices).output();
    if (recording_) {
      SessionOptions options = options_;
      options.make_input = [this](double rate) {
        return clip_ = std::make_shared<Clip>(recording_->path, rate);
      };
      Diagnostics diagnostics;
      auto session = std::make_unique<Session>(plan_.graph(), options, diagnostics);
      session->start();
      session_ = std::move(session);
    }
    has_device_ = true;
    device_note_ = fmt::format("{} ({})", device.name, device.api);
  } catch (const GraphError& error) {
    device_note_ = error.diagnostics().back().message;
  } catch (const std::runtime_error& error) {
    device_note_ = error.what();
  }
}

void Workbench::poll() {
  try {
    if (session_) note(session_->poll());
    return;
  } catch (const DeviceLost& error) {
    device_note_ = error.what();
    device_lost_ = true;
    session_.reset();
  } catch (const std::exception& error) {
    device_note_ = error.what();
    session_.reset();
  }
  has_device_ = false;
}

bool Workbench::wind_down() {
  if (session_) session_->player().fade_out();
  return !session_ || session_->ended();
}

}  // namespace earflow::app

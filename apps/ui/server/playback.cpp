#include "server/playback.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "runner/ends.hpp"

namespace earflow::app {
namespace {

constexpr double pulled_seconds = 0.08;
constexpr std::chrono::seconds longest_silent_tab(3);

}  // namespace

Playback::Playback(SessionOptions options) : options_(std::move(options)) {
  // With the block size that the pictures use, the playback can share their designs.
  options_.graph_block_frames = std::min(options_.block_frames, default_block_frames);
}

void Playback::open(Heard heard, std::vector<SharedAudio> sources) {
  close();
  const std::size_t fed = fed_source(heard.graph);
  if (sources.empty() || sources_.empty() || sources[fed] != sources_[main_source_]) {
    transport_.playing = false;
    transport_.position = 0;
  }
  played_ = std::move(heard);
  sources_ = std::move(sources);
  main_source_ = fed;
  if (!lacks_device_) try_device();
}

void Playback::follow(Heard heard) {
  const bool goes_on = played_->is_output == heard.is_output && (has_device_ || transport_.playing);
  played_ = std::move(heard);
  try {
    Diagnostics ignored;
    if (session_ && goes_on) {
      session_->reload(played_->graph, ignored, &played_->designs);
      return;
    }
  } catch (const GraphError&) {
    session_->player().fade_out();  // It needs other channels than were opened.
  }
  close();
  if (has_device_) try_device();
}

/// Keeps where the transport stands.
void Playback::close() {
  transport_ = transport();
  session_.reset();
  clips_.clear();
}

void Playback::try_device() {
  close();
  has_device_ = false;
  lacks_device_ = true;
  try {
    const DeviceInfo device = DeviceChoice(options_.devices).output();
    lacks_device_ = false;
    if (sources_.empty())
      throw std::runtime_error("a graph without a source is played by the browser");
    start_session(true);
    has_device_ = true;
    device_note_ = fmt::format(
        "{} ({})", transport_.mic ? session_->facts().stream.input.name : device.name, device.api);
    return;
  } catch (const GraphError& error) {
    device_note_ = error.first_error().message;
  } catch (const std::runtime_error& error) {
    device_note_ = error.what();
  }
  session_.reset();
  clips_.clear();
  transport_.mic = transport_.playing = false;
}

void Playback::start_session(bool on_device) {
  SessionOptions options = options_;
  options.is_pulled = !on_device;
  if (!on_device) options.rate = static_cast<unsigned>(rate());
  options.make_input = [&](std::size_t source, double rate) -> std::shared_ptr<LiveInput> {
    if (source == main_source_ && transport_.mic) return nullptr;
    return clips_.emplace_back(std::make_shared<Clip>(
        *sources_[source], rate, on_device ? options_.facilities.budget : nullptr));
  };
  if (transport_.mic) {
    constexpr std::size_t room = std::size_t{1} << 20;
    options.is_silent = !played_->is_output || !transport_.playing;
    options.input_copy = &mic_ring_.emplace(room);
  }
  Diagnostics ignored;
  session_ = std::make_unique<Session>(played_->graph, options, ignored, &played_->designs);
  if (transport_.mic && std::exchange(mic_format_, session_->plan().source_format(main_source_)) !=
                            session_->plan().source_format(main_source_))
    mic_samples_.clear();
  for (const auto& clip : clips_) clip->seek(transport_.position);
  push_transport();
  pulled_frames_ = 0;
  if (on_device) session_->start();
}

void Playback::push_transport() {
  for (const auto& clip : clips_) {
    clip->set_loop(transport_.loop || transport_.mic);
    clip->set_playing(transport_.playing);
  }
  session_->player().renderer().set_bypass(transport_.bypass);
}

Transport Playback::transport() const {
  Transport now = transport_;
  if (clips_.empty() || now.mic) return now;
  now.playing = clips_[main_source_]->playing();
  now.position = clips_[main_source_]->position();
  return now;
}

void Playback::set(const Transport& wanted, bool seeks) {
  const Transport before = transport();
  const bool reopens = wanted.mic != before.mic || (wanted.mic && wanted.playing != before.playing);
  // A browser's session lasts only while it plays, so that it never has to catch up with changes.
  if (reopens || (!has_device_ && (!wanted.playing || (seeks && sources_.empty())))) close();
  transport_ = wanted;
  if (wanted.mic != before.mic) transport_.playing = false;
  if (wanted.playing && !before.playing) last_pull_ = std::chrono::steady_clock::now();
  if (reopens) {
    try_device();
    if (!wanted.mic || has_device_) return;
    const std::string cause = device_note_;
    try_device();
    throw UsageError("the microphone cannot be had: " + cause);
  }
  if (!session_ && has_device_) try_device();  // After a node has failed.
  if (!session_) return;
  for (const auto& clip : clips_) {
    if (seeks) clip->seek(wanted.position);
  }
  push_transport();
}

void Playback::pause() {
  Transport paused = transport();
  paused.playing = false;
  if (played_) set(paused, false);
}

std::vector<float> Playback::pull(const std::string& tab) {
  if (has_device_ || !transport().playing || tab != transport_.tab) return {};
  if (!session_) start_session(false);
  last_pull_ = std::chrono::steady_clock::now();
  const auto frames = static_cast<std::size_t>(pulled_seconds * rate());
  std::vector<float> samples(2 * frames);
  session_->pull(samples);
  pulled_frames_ += frames;
  if (sources_.empty()) transport_.position = static_cast<double>(pulled_frames_) / rate();
  if (session_->ended()) {
    close();
    transport_.position = 0;
    transport_.playing = transport_.loop;
  }
  return samples;
}

Meters Playback::poll() {
  const bool is_deserted = std::chrono::steady_clock::now() - last_pull_ > longest_silent_tab;
  if (!has_device_ && is_deserted) {
    close();
    transport_.playing = false;
  }
  if (!session_) return {};
  if (transport_.mic && mic_ring_) {
    std::vector<float> fresh(mic_ring_->size());
    mic_ring_->pop(fresh);
    mic_samples_.insert(mic_samples_.end(), fresh.begin(), fresh.end());
    const auto kept =
        static_cast<std::size_t>(mic_seconds * mic_format_.rate) * mic_format_.channels;
    if (mic_samples_.size() > kept)
      mic_samples_.erase(mic_samples_.begin(),
                         mic_samples_.end() - static_cast<std::ptrdiff_t>(kept));
  }
  try {
    for (std::string& notice : session_->take_notices()) notice_ = std::move(notice);
    return session_->poll();
  } catch (const DeviceLost& error) {
    device_note_ = error.what();
    lacks_device_ = true;
    has_device_ = false;
  } catch (const std::exception& error) {
    notice_ = error.what();
  }
  close();
  transport_.mic = transport_.playing = false;
  return {};
}

SharedAudio Playback::microphone() const {
  const std::size_t channels = mic_format_.channels;
  const std::size_t total = static_cast<std::size_t>(mic_seconds * mic_format_.rate) * channels;
  std::size_t done = 0;
  return std::make_shared<const DecodedAudio>(mic_format_, [&](std::span<float> room) {
    const std::size_t silent = total - mic_samples_.size();
    const std::size_t count = std::min(room.size(), total - done);
    for (std::size_t i = 0; i < count; ++i, ++done)
      room[i] = done < silent ? 0 : mic_samples_[done - silent];
    return count / channels;
  });
}

bool Playback::wind_down() {
  if (!session_ || !has_device_) return true;
  session_->player().fade_out();
  return session_->ended();
}

}  // namespace earflow::app

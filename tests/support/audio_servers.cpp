#include "support/audio_servers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <filesystem>

#include "support/places.hpp"

namespace earflow::test {

// JACK has room for eight server names on a machine, and frees a killed server's only for the same
// name. So tests take turns, under CTest's lock, with one name for each build tree.
Studio::Studio()
    : environment_(fmt::format(
          "unset XDG_CONFIG_HOME XDG_STATE_HOME LV2_PATH; export HOME={0} XDG_RUNTIME_DIR={0} "
          "PULSE_SERVER=unix:{0}/socket "
          "ALSA_CONFIG_PATH={0}/alsa.conf "
          "JACK_NO_START_SERVER=1 JACK_NO_AUDIO_RESERVATION=1 JACK_DEFAULT_SERVER=earflow-{1:x}; ",
          path(), std::hash<std::string>()(build_path("")) & 0xFFFFFF)) {}

Studio::~Studio() {
  if (!server_ || !server_->running()) return;
  server_->signal(SIGCONT);
  server_->signal(SIGTERM);
  eventually([&] { return !server_->running(); }, 8);
}

void Studio::start_jack() {
  server_.emplace(*this,
                  command("exec jackd -n $JACK_DEFAULT_SERVER -r -S -d dummy -r 48000 -p 256"));
  if (!eventually(
          [&] { return (*this)("jack_lsp").out.find("playback_2") != std::string::npos; })) {
    throw std::runtime_error("jackd did not start: " + server_->err());
  }
}

void Studio::start_pulse() {
  write_file(*this / "alsa.conf", "pcm.default { type pulse }\nctl.default { type pulse }\n");
  server_.emplace(*this, command(R"(F="format=float32le rate=48000 channels=2 norewinds=1"
exec pulseaudio -n --daemonize=no --exit-idle-time=-1 --use-pid-file=no --disable-shm --realtime=no \
  -L "module-null-sink sink_name=out $F sink_properties=device.description=Speakers" \
  -L "module-null-sink sink_name=in $F sink_properties=device.description=Feed" \
  -L "module-native-protocol-unix socket=$HOME/socket auth-anonymous=1")"));
  if (!eventually([&] {
        return (*this)("pactl set-default-sink out && pactl set-default-source in.monitor")
                   .status == 0;
      })) {
    throw std::runtime_error("pulseaudio did not start: " + server_->err());
  }
}

void Studio::start_pipewire() {
  environment_ += fmt::format(
      "export PULSE_SERVER=unix:{0}/pulse/native DBUS_SESSION_BUS_ADDRESS=unix:path={0}/bus "
      "DBUS_SYSTEM_BUS_ADDRESS=unix:path={0}/no_bus; unset JACK_DEFAULT_SERVER; ",
      path());
  const auto await = [&](const std::string& line) {
    if (!eventually([&] { return (*this)(line).status == 0; }))
      throw std::runtime_error("PipeWire did not start: " + line);
  };
  helpers_.emplace_back(
      *this, command("exec dbus-daemon --session --nofork --address=$DBUS_SESSION_BUS_ADDRESS"));
  await("test -e bus");
  server_.emplace(*this, command("exec pipewire"));
  await("test -e pipewire-0");
  helpers_.emplace_back(*this, command("exec wireplumber"));
  helpers_.emplace_back(*this, command("exec pipewire-pulse"));
  await("pactl info");
  await(add_sink("out", "Speakers") + " && " + add_sink("in", "Feed"));
  await(
      "pactl set-default-sink out && pactl set-default-source in.monitor && "
      "test $(pactl get-default-sink)$(pactl get-default-source) = outin.monitor");
}

std::string add_sink(const std::string& name, const std::string& description, int channels) {
  return fmt::format(
      R"(pactl load-module module-null-sink sink_name={} format=float32le rate=48000 channels={} "sink_properties='device.description=\"{}\"'")",
      name, channels, description);
}

Audio Studio::exchange_over_jack(const Audio& sent, const std::string& ports) const {
  write_raw(*this / "sent.raw", sent);
  const Outcome outcome =
      (*this)(build_path("tests/jack_partner") + " sent.raw captured.raw " + ports);
  if (outcome.status != 0) throw std::runtime_error("the JACK client failed: " + outcome.err);
  return read_raw_stereo(*this / "captured.raw");
}

Series Studio::heard(const std::string& sink, const std::string& during) const {
  (*this)("rm -f heard.raw; parec --latency-msec=20 -d " + sink + ".monitor" + raw_stereo +
          " > heard.raw & until test -s heard.raw; do sleep 0.01; done; " + during + "; kill $!");
  return read_raw_stereo(*this / "heard.raw").channel(0);
}

std::string served_url(Process& earflow) {
  earflow.wait_for("http://");
  const std::string told = earflow.err();
  const std::size_t start = told.find("http://");
  return told.substr(start, told.find('/', start + 7) + 1 - start);
}

void write_raw(const std::string& path, const Audio& audio) {
  const std::vector<float> samples(audio.samples.begin(), audio.samples.end());
  write_file(path, {reinterpret_cast<const char*>(samples.data()), samples.size() * sizeof(float)});
}

Audio read_raw_stereo(const std::string& path) {
  const std::string bytes = read_file(path);
  std::vector<float> samples(bytes.size() / 8 * 2);
  std::copy_n(bytes.data(), samples.size() * sizeof(float),
              reinterpret_cast<char*>(samples.data()));
  return {48000, 2, 1, {samples.begin(), samples.end()}};
}

Series lined_up(const Series& captured, const Series& expected) {
  const auto onset = [&](const Series& x) {
    const double loud = peak_of(expected) / 3;
    return std::find_if(x.begin(), x.end(),
                        [&](double sample) { return std::abs(sample) > loud; }) -
           x.begin();
  };
  return slice(captured, std::max(onset(captured) - onset(expected), 0L), expected.size());
}

}  // namespace earflow::test

// A session's name, ports and wiring on JACK.
#include "support/audio_servers.hpp"
#include "support/test.hpp"

namespace {

/// The woofer's branch is 48 frames later than the tweeter's.
const std::string two_ways = R"(
nodes:
  music:   {type: source}
  voice:   {type: source}
  low:     {type: late, frames: 48}
  high:    {type: gain, db: -20}
  woofer:  {type: sink}
  tweeter: {type: sink}
connections: [music -> low -> woofer, voice -> high -> tweeter]
)";

struct Rack : Studio {
  Rack() {
    start_jack();
    write_file(*this / "plain.yaml", chain({"type: gain"}));
    write_file(*this / "two.yaml", two_ways);
  }
  std::string live(const std::string& arguments) const {
    return command("exec earflow live --plugin-path " + build_path("tests/plugins") + " " +
                   arguments);
  }
  /// Each port of a client, with what it is connected to in brackets.
  std::string wiring(const std::string& client) const {
    return (*this)("jack_lsp -c " + client +
                   ": | sed 's/^ *\\(system:.*\\)/(\\1)/' | paste -sd ' '")
        .out;
  }
};

}  // namespace

TEST_CASE("the user's patching outlasts a new period, and a new server") {
  Rack rack;
  Process live(rack, rack.live("plain.yaml"));
  live.wait_for("latency");
  rack(
      "jack_disconnect 'earflow:outport 0' system:playback_1; jack_disconnect 'earflow:outport 1' "
      "system:playback_2;"
      "jack_connect 'earflow:outport 0' system:playback_2; jack_disconnect system:capture_2 "
      "'earflow:inport 1'");
  const std::string patched =
      "earflow:inport 0 (system:capture_1) earflow:inport 1 earflow:outport 0 (system:playback_2) "
      "earflow:outport 1\n";
  rack("jack_bufsize 512");
  live.wait_for("period has changed from 256 to 512");
  CHECK(rack.wiring("earflow") == patched);
  const Audio sent = sine(1000, 8192, 48000, 0.5);
  CHECK(peak_of(rack.exchange_over_jack({48000, 2, 1, sent.samples}).samples) == Near{0.5, 1e-6});

  rack("sleep 0.5");
  rack.start_jack();  // It kills the first.
  live.wait_for("from 512 to 256");
  CHECK(rack.wiring("earflow") == patched);
  CHECK(live.interrupt().status == 0);
}

TEST_CASE("a client has the name that it is given, and is wired only if that is wanted") {
  const Rack rack;
  Process live(rack, rack.live("plain.yaml --name 'my eq' --no-connect --channels 3"));
  live.wait_for("output ports: my eq:outport 0, my eq:outport 1, my eq:outport 2");
  CHECK(rack.wiring("'my eq'").find("system") == std::string::npos);
  CHECK(rack("earflow live plain.yaml --name 'my eq'").err ==
        Has{"error: another JACK client has the name 'my eq'"});
  CHECK(rack("earflow live plain.yaml --name a:b").err == Has{"without a colon"});
  CHECK(rack("earflow live plain.yaml --ports --api pulse").err == Has{"--ports needs JACK"});
  CHECK(rack("earflow live plain.yaml --no-connect --output-device system").status == 2);

  Process mono(rack, rack.live("plain.yaml --ports --channels 1"));
  mono.wait_for("latency");
  CHECK(rack.wiring("earflow") ==
        "earflow:in_1 (system:capture_1) earflow:out_1 (system:playback_1) (system:playback_2)\n");
  live.interrupt();
  mono.interrupt();
}

TEST_CASE("with ports, each source hears its own and each sink feeds its own, all in step") {
  const Rack rack;
  Process live(rack, rack.live("two.yaml --ports --name box --channels 1 --watch"));
  live.wait_for("output ports: box:woofer_1, box:tweeter_1");
  CHECK(rack.wiring("box") ==
        "box:music_1 (system:capture_1) box:voice_1 box:woofer_1 box:tweeter_1\n");
  const auto check_sound = [&] {
    Audio sent{48000, 2, 1, Series(2 * 8192)};
    sent.at(4000, 0) = 0.5;
    sent.at(4100, 1) = 0.25;
    const Audio heard = rack.exchange_over_jack(sent, "box:{music,voice,woofer,tweeter}_1");
    CHECK(peak_of(heard.channel(0)) == 0.5);
    CHECK(peak_of(heard.channel(1)) == Near{0.025, 1e-7});
    CHECK(top(heard.channel(1)) - top(heard.channel(0)) == 100);
  };
  check_sound();

  // Ports go by name, whatever the order in the file.
  write_file(rack / "two.yaml", R"(
nodes: {tweeter: {type: sink}, woofer: {type: sink}, voice: {type: source}, music: {type: source}, high: {type: gain, db: -20}}
connections: [music -> woofer, voice -> high -> tweeter])");
  live.wait_for("fading");
  rack("sleep 0.2");
  check_sound();
  write_file(
      rack / "two.yaml",
      "nodes: {music: {type: source}, woofer: {type: sink}}\nconnections: [music -> woofer]");
  live.wait_for("the sink 'tweeter' has 1 port, so it must stay");
  write_file(rack / "two.yaml", chain({}));
  live.wait_for("'in' has no ports");
  CHECK(live.interrupt().status == 0);
}

TEST_CASE("two sources that get the same input are pointed out") {
  const Rack rack;
  const std::string told = shell(rack, rack.live("two.yaml --duration 0.01 --quiet")).err;
  CHECK(told == Has{"'music' and 'voice' get the same input"});
  write_audio(rack / "a.wav", noise(100));
  CHECK(shell(rack, rack.live("two.yaml -i voice=a.wav")).err.find("same input") ==
        std::string::npos);
}

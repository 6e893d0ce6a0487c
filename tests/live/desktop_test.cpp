// What a desktop does to a running session, on PulseAudio and on both layers of PipeWire.
#include "support/audio_servers.hpp"
#include "support/test.hpp"

namespace {

struct Desktop : Studio {
  explicit Desktop(const std::string& server) {
    server == "pulse" ? start_pulse() : server == "jack" ? start_jack() : start_pipewire();
    write_file(*this / "g.yaml", chain({"type: gain, db: -12"}));
    write_audio(*this / "tone.wav", sine(1000, 48000 * 30, 48000, 0.5));
  }

  /// With earflow looped through `out`: the frames from a click to its echo.
  double round_trip() const {
    write_raw(*this / "click.raw", {48000, 2, 1, [] {
                                      Series x(9600);
                                      x[4800] = x[4801] = 0.8;
                                      return x;
                                    }()});
    const Series x = heard("out", "pacat --latency-msec=20 -d out" + std::string(raw_stereo) +
                                      " click.raw; sleep 0.3");
    const std::size_t click = top(x);
    return click + 100 < x.size() ? 100.0 + top(slice(x, click + 100, x.size() - click - 100)) : 0;
  }
};

}  // namespace

TEST_CASE("after a stall the round trip is back within two blocks, with the gap counted") {
  for (const std::string server : {"pulse", "pipewire"}) {
    INFO(server);
    const Desktop desktop(server);
    Process live(desktop, desktop.command("exec earflow live g.yaml --api pulse --block 1024 "
                                          "--input-device speak --output-device speak"));
    live.wait_for("latency");
    desktop("sleep 2");
    const double usual = desktop.round_trip();
    for (const double seconds : {0.3, 3.0}) {
      desktop(
          fmt::format("kill -STOP {0}; sleep {1}; kill -CONT {0}; sleep 2", live.id(), seconds));
      CHECK(desktop.round_trip() == Near{usual, 2 * 1024});
    }
    const Outcome outcome = live.interrupt();
    CHECK(outcome.status == 0);
    CHECK(outcome.err == Has{"s of input lost"});
  }
}

TEST_CASE("the output's own monitor is not taken unasked") {
  for (const std::string server : {"pulse", "pipewire"}) {
    const Desktop desktop(server);
    REQUIRE(eventually([&] {
      return desktop("pactl set-default-source out.monitor; pactl get-default-source").out ==
             "out.monitor\n";
    }));
    const std::string live = "earflow live g.yaml --duration 0.1 --api ";
    CHECK(desktop(live + "pulse").err == Has{"is the output's own monitor, which would howl"});
    CHECK(desktop("earflow live cochleagram --duration 0.1 --api pulse -o x.npy").status == 0);
    if (server == "pulse") continue;
    const Outcome outcome = desktop("pw-jack " + live + "jack");
    CHECK(outcome.err.find("input 'Speakers'") != 0);
  }
}

TEST_CASE("under pw-jack, what is printed is what is wired, brackets included") {
  const Desktop desktop("pipewire");
  desktop(add_sink("hdmi", "Digital Stereo (HDMI)") +
          "; pactl load-module module-null-sink sink_name=mic media.class=Audio/Source/Virtual "
          "sink_properties=device.description=Microphone");
  REQUIRE(eventually(
      [&] { return desktop("pw-jack earflow devices --api jack").out == Has{"Microphone"}; }));
  for (const auto& [options, input, output] :
       {std::tuple{"--output-device hdmi", "mic:capture_FL", "hdmi:playback_FL"},
        {"--input-device feed", "in:monitor_FL", "out:playback_FL"}}) {
    Process live(desktop,
                 desktop.command(std::string("exec pw-jack earflow live g.yaml ") + options));
    live.wait_for("latency");
    CHECK(eventually(
        [&, input = input] {
          return desktop("pw-link -l | grep -A1 '^earflow:inport 0'").out == Has{input};
        },
        5));
    CHECK(desktop("pw-link -l | grep -A1 '^earflow:outport 0'").out == Has{output});
    CHECK(live.interrupt().status == 0);
  }
}

TEST_CASE("when a named output goes, the sound is muted until it is back") {
  for (const std::string server : {"pulse", "pipewire"}) {
    INFO(server);
    const Desktop desktop(server);
    const std::string module = desktop(add_sink("usb", "Headphones")).out;
    REQUIRE(eventually(
        [&] { return desktop("earflow devices --api pulse").out == Has{"Headphones"}; }));
    Process live(
        desktop,
        desktop.command("exec earflow live g.yaml -i tone.wav --api pulse --output-device headph"));
    live.wait_for("latency");
    desktop("pactl unload-module " + module);
    live.wait_for("'Headphones' [usb] has gone, so the sound is muted");
    desktop("sleep 0.2");
    CHECK(peak_of(desktop.heard("out")) == 0);
    desktop(add_sink("usb", "Headphones"));
    live.wait_for("going on with output 'Headphones'");
    CHECK(eventually([&] { return peak_of(desktop.heard("usb")) > 0.1; }));
    CHECK(live.interrupt().status == 0);
  }
}

TEST_CASE("a session and its recording go on through a new period, and through a suspend") {
  for (const auto& [server, prefix, disturbance] :
       {std::tuple{"jack", "", "jack_bufsize 512"},
        {"pipewire", "pw-jack", "pw-metadata -n settings 0 clock.force-quantum 512"},
        {"jack", "", "kill -STOP $SERVER; sleep 2; kill -CONT $SERVER"},
        {"pulse", "", "kill -STOP $SERVER; sleep 2; kill -CONT $SERVER"},
        {"pulse", "", "pactl suspend-sink out 1; sleep 3; pactl suspend-sink out 0"}}) {
    const std::string trial = std::string(server) + ": " + disturbance;
    INFO(trial);
    Desktop desktop(server);
    Process live(desktop,
                 desktop.command(fmt::format(
                     "exec {} earflow live g.yaml -i tone.wav -o x.wav --duration 1", prefix)));
    live.wait_for("latency");
    desktop(fmt::format("SERVER={}; {}", desktop.server().id(), disturbance));
    const Outcome outcome = live.wait(20);
    REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
    CHECK(error_db(read_audio(desktop / "x.wav").samples,
                   sine(1000, 48000, 48000, 0.5 * std::pow(10, -0.6)).samples) < -120);
  }
}

TEST_CASE("pulse takes any rate, mixes stereo down for a mono speaker, and refuses more channels") {
  const Desktop desktop("pulse");
  desktop(add_sink("mono", "Mono", 1) + "; " + add_sink("wide", "Wide", 8));
  write_audio(desktop / "stereo.wav", noise(4800, 2));
  CHECK(desktop("earflow live g.yaml --rate 37800 --duration 0.1").status == 0);
  const Outcome mixed = desktop("earflow live g.yaml -i stereo.wav --output-device mono");
  CHECK(mixed.err == Has{"the two are mixed down"});
  CHECK(mixed.status == 0);
  CHECK(desktop("earflow live g.yaml --channels 8 --input-device wide --output-device wide").err ==
        Has{"use --api alsa, or --api jack"});
}

TEST_CASE("a reload waits for a delay to fill, and keeps values that a script has set") {
  const Desktop desktop("jack");
  write_audio(desktop / "ones.wav", {.samples = Series(48000 * 30, 0.5)});
  const auto graph = [](int delay_ms, int db) {
    return chain(
        {fmt::format("type: delay, ms: {}", delay_ms), fmt::format("type: gain, db: {}", db)});
  };
  write_file(desktop / "g.yaml", graph(0, 0));
  Process live(desktop, desktop.command(
                            "exec earflow live g.yaml -i ones.wav -o x.wav --watch --control 0"));
  live.wait_for("api/parameters");
  const std::string told = live.err();
  const std::string url = told.substr(told.find("http"), told.rfind('\n') - told.find("http"));
  const auto settles_at = [&](double level) {
    return eventually([&] {
      return std::abs(desktop.exchange_over_jack(noise(512, 2)).samples.back() - level) < 1e-6;
    });
  };
  desktop("curl -X PUT -d '{\"n1.db\": -20}' " + url);
  write_file(desktop / "g.yaml", graph(500, 0));
  live.wait_for("fading");
  desktop("sleep 1");
  CHECK(settles_at(0.05));
  write_file(desktop / "g.yaml", graph(500, -40));
  CHECK(settles_at(0.005));
  live.interrupt();
  const Series recorded = read_audio(desktop / "x.wav").samples;
  CHECK(*std::min_element(recorded.begin(), recorded.end()) > 0.0049);
}

TEST_CASE("two devices with one description are told apart by their ids") {
  for (const std::string server : {"pulse", "pipewire"}) {
    INFO(server);
    const Desktop desktop(server);
    desktop(add_sink("usb1", "Twin") + "; " + add_sink("usb2", "Twin"));
    REQUIRE(eventually(
        [&] { return desktop("earflow devices --api pulse").out == Has{"Twin [usb2]"}; }));
    const std::string play = "exec earflow live g.yaml -i tone.wav --api pulse --output-device ";
    CHECK(desktop(play + "twin").err == Has{"'Twin' [usb1] (pulse), 'Twin' [usb2] (pulse)"});
    for (const auto& [chosen, other] : {std::pair{"usb1", "usb2"}, {"usb2", "usb1"}}) {
      Process live(desktop, desktop.command(play + chosen));
      live.wait_for(fmt::format("output 'Twin' [{}]", chosen));
      live.wait_for("latency");
      CHECK(peak_of(desktop.heard(chosen, "sleep 0.1")) > 0.1);
      CHECK(peak_of(desktop.heard(other, "sleep 0.1")) == 0);
      // The input too is the one that was named.
      for (const std::string input : {chosen, other}) {
        desktop("pactl set-default-source " + input + ".monitor");
        desktop("earflow live g.yaml --duration 0.2 -o x.wav --output-device out --input-device " +
                input + ".monitor");
        CHECK((peak_of(read_audio(desktop / "x.wav").samples) > 0.01) == (input == chosen));
      }
      live.interrupt();
      desktop("sleep 0.2");
    }
  }
}

TEST_CASE("an equalizer behind the default output is never led into itself") {
  for (const std::string server : {"pulse", "pipewire"}) {
    INFO(server);
    const Desktop desktop(server);
    const auto make_default = [&](const std::string& sink) {
      return eventually([&] {
        return desktop("pactl set-default-sink " + sink + "; pactl get-default-sink").out ==
               sink + "\n";
      });
    };
    const auto check_plays = [&] {
      Process tone(desktop, desktop.command("exec paplay -d in tone.wav"));
      CHECK(eventually(
          [&] {
            return peak_of(desktop.heard("out", "sleep 0.1")) == Near{0.1256, 0.005};
          },
          10));
      CHECK(peak_of(desktop.heard("in", "sleep 0.1")) == Near{0.5, 0.001});
    };
    const std::string equalizer = "exec earflow live g.yaml --api pulse --input-device in.monitor";
    {  // The server moves what plays on the default output to the new default.
      Process live(desktop, desktop.command(equalizer));
      live.wait_for("latency");
      REQUIRE(make_default("in"));
      if (server == "pulse") live.wait_for("had led the output into the input");
      check_plays();
      CHECK(live.interrupt().status == 0);
    }
    Process live(desktop, desktop.command(equalizer));
    live.wait_for("output 'Speakers'");
    check_plays();
    live.interrupt();
    desktop(add_sink("usb", "Headphones"));
    CHECK(eventually([&] {
      return desktop(equalizer + " --duration 0.01").err ==
             Has{"would loop; name another with --output-device"};
    }));
  }
}

TEST_CASE("a monitor is not played into through a filter that feeds it") {
  for (const std::string server : {"pulse", "pipewire"}) {
    INFO(server);
    const Desktop desktop(server);
    desktop("pactl load-module module-remap-sink sink_name=filter master=out");
    const std::string live =
        "earflow live g.yaml --api pulse --duration 0.01 --input-device out.mon";
    REQUIRE(eventually([&] {
      return desktop("pactl set-default-sink filter; pactl get-default-sink").out == "filter\n";
    }));
    CHECK(eventually([&] { return desktop(live).err == Has{"output 'Feed' [in]"}; }, 5));
    CHECK(desktop(live + " --output-device filter").status == 0);
  }
}

TEST_CASE("under pw-jack, the user's patching outlasts a new period and an unplugged device") {
  const Desktop desktop("pipewire");
  const std::string module = desktop(add_sink("usb", "Amplifier")).out;
  REQUIRE(eventually(
      [&] { return desktop("pw-jack earflow devices --api jack").out == Has{"Amplifier"}; }));
  Process live(desktop,
               desktop.command(
                   "exec pw-jack earflow live g.yaml -i tone.wav --output-device amp --name box"));
  live.wait_for("latency");
  const auto wiring = [&] {
    return desktop("pw-link -ol | grep -A2 '^box:' | grep -E 'box:outport|[|]->' | tr -d ' \\n'")
        .out;
  };
  const std::string swapped = "box:outport0|->usb:playback_FRbox:outport1";
  REQUIRE(eventually([&] { return wiring() == Has{"playback_FR"}; }));
  desktop(
      "pw-link -d 'box:outport 0' usb:playback_FL; pw-link -d 'box:outport 1' usb:playback_FR; "
      "pw-link 'box:outport 0' usb:playback_FR");
  desktop("pw-metadata -n settings 0 clock.force-quantum 512");
  live.wait_for("period has changed");
  desktop("sleep 0.5");
  CHECK(wiring() == swapped);
  desktop("pactl unload-module " + module);
  live.wait_for("has gone");
  desktop(add_sink("usb", "Amplifier"));
  live.wait_for("going on with");
  CHECK(eventually([&] { return wiring() == swapped; }, 5));
  CHECK(live.interrupt().status == 0);
}

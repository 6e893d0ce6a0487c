// The page, in a real browser.
#include <csignal>
#include <filesystem>

#include "support/audio_servers.hpp"
#include "support/browser.hpp"
#include "support/test.hpp"

namespace {

const std::string slider_1k = "[aria-label='eq.db at 1000 Hz']";
const std::string arrow_up = "\uE013";
const std::string end_key = "\uE010";
const std::string enter_key = "\uE007";

bool appears(const std::string& path) {
  return eventually([&] { return std::filesystem::exists(path); }, 60);
}

}  // namespace

TEST_CASE(
    "without a device: load, move a slider, see the curve, play, and download what run gives") {
  const Studio studio;
  const std::string name = "<img src=x onerror=alert(1)>.wav";
  write_audio(studio / name, noise(44100 * 2, 2, 44100));
  write_file(studio / "bad.wav", "this is no audio");
  Process ui(studio, studio.command("exec earflow ui equalizer --port 0 --api jack"));
  Browser page(studio, served_url(ui));
  REQUIRE(page.sees("$('#device').textContent.startsWith('No audio device')"));

  page.type("#file", studio / name);
  REQUIRE(page.sees("$('#peak').textContent.includes('−6 dBFS')"));
  CHECK(page.evaluate("$('#audio-name').textContent") == name);
  CHECK(page.evaluate("document.querySelectorAll('.fader').length") == "20");
  CHECK(page.evaluate("$('#graph').textContent") == Has{"gammatone_eq"});

  page.evaluate("window.flat = $('#response').toDataURL()");
  page.type(slider_1k, end_key);
  CHECK(page.sees("$('#response').toDataURL() !== window.flat"));
  page.type("[aria-label='eq.db at 150 Hz']", arrow_up + arrow_up + arrow_up);

  page.click("#loop");
  page.click("#play");
  CHECK(page.sees("$('#seek').valueAsNumber > 0.2 && $('#clip').classList.contains('lit')"));
  page.type("#file", studio / "bad.wav");
  CHECK(page.sees(
      "!$('#message').hidden && $('#message').textContent.includes(`cannot read 'bad.wav'`)"));
  CHECK(page.evaluate("$('#play').textContent") == "Pause");

  page.click("#save-audio");
  page.click("#save-graph");
  REQUIRE(appears(studio / "equalizer.yaml"));
  CHECK(read_file(studio / "equalizer.yaml") == Has{"db: [1.5, 0, 0, 0, 0, 0, 0, 20, 0,"});
  REQUIRE(eventually([&] { return studio("mv -- *-equalizer.wav downloaded.wav").status == 0; }));
  CHECK(studio("earflow run equalizer.yaml -i '" + name + "' -o run.wav").status == 0);
  CHECK(read_audio(studio / "downloaded.wav").samples == read_audio(studio / "run.wav").samples);
  ui.signal(SIGINT);
  CHECK(ui.wait().status == 0);
}

TEST_CASE("with a device, play and a slider are heard, and bypass and stop work") {
  Studio studio;
  studio.start_jack();
  write_audio(studio / "tone.wav", sine(1000, 48000, 48000, 0.01));
  Process ui(studio, studio.command("exec earflow ui equalizer --port 0 -i tone.wav"));
  Browser page(studio, served_url(ui));
  REQUIRE(page.sees("$('#device').textContent.includes('live engine on system (jack)')"));
  const auto hears = [&](double amplitude) {
    return eventually([&] {
      const Audio heard = studio.exchange_over_jack({48000, 2, 1, Series(2048)});
      return std::abs(peak_of(heard.channel(1)) - amplitude) <= 0.03 * amplitude + 1e-6;
    });
  };

  CHECK(hears(0));
  page.click("#loop");
  page.click("#play");
  CHECK(hears(0.01));
  page.type(slider_1k, end_key);
  CHECK(hears(0.1));
  page.click("#bypass");
  CHECK(hears(0.01));
  page.click("#stop");
  CHECK(hears(0));

  studio.server().signal(SIGTERM);
  CHECK(page.sees("$('#device').textContent.startsWith('No audio device')"));
}

TEST_CASE(
    "a third party's parameters get controls, a bad value a message, and a description stays "
    "text") {
  const Studio studio;
  write_file(studio / "g.yaml", "description: <b>bold</b>\n" + chain({"type: knobs"}));
  Process ui(studio, studio.command("exec earflow ui g.yaml --port 0 --api jack --plugin-path " +
                                    build_path("tests/plugins")));
  const std::string url = served_url(ui);
  Browser page(studio, url);
  page.click("input[type=checkbox]");
  page.click("option:last-child");
  page.type("input[type=text]", "x" + enter_key);
  CHECK(page.sees("$('#message').textContent.includes('offset must be a number')"));
  CHECK(page.evaluate("$('#description').textContent") == "<b>bold</b>");
  CHECK(page.evaluate("document.querySelectorAll('#controls section').length") == "3");
  CHECK(studio("curl -s --noproxy '*' " + url + "api/graph.yaml").out ==
        Has{"{type: knobs, invert: true, mode: loud}"});
}

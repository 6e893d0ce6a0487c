// The page, in a real browser.
#include <csignal>
#include <filesystem>

#include <map>

#include "graph/source_text.hpp"
#include "support/audio_servers.hpp"
#include "support/browser.hpp"
#include "support/test.hpp"

namespace {

const std::string slider_1k = "[aria-label='db at 1000 Hz']";
const std::string arrow_up = "\uE013";
const std::string end_key = "\uE010";
const std::string enter_key = "\uE007";

const std::string select_all = "\uE009a\uE000";
const std::string idle = "document.body.ariaBusy === 'false' && $('#picture').ariaLabel";

/// Waits for the picture, and then for `change` to change it.
void check_picture_changes(Browser& page, const std::function<void()>& change) {
  REQUIRE(page.sees(idle));
  const std::string shown =
      "($('#summary').hidden ? $('#picture').toDataURL() : $('#summary').textContent)";
  page.evaluate("window.before = " + shown);
  change();
  CHECK(page.sees(idle + " && " + shown + " !== window.before"));
}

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
  REQUIRE(page.sees("$('#peak').textContent.includes('−6 dBFS') && !$('#response-panel').hidden"));
  CHECK(page.evaluate("$('#audio-name').textContent") == name);
  CHECK(page.evaluate("document.querySelectorAll('section.own .fader').length") == "20");
  CHECK(page.evaluate("$('#graph').textContent") == Has{"gammatone_eq"});

  page.evaluate("window.flat = $('#response').toDataURL()");
  page.type(slider_1k, end_key);
  CHECK(page.sees("$('#response').toDataURL() !== window.flat"));
  page.type("[aria-label='db at 150 Hz']", arrow_up + arrow_up + arrow_up);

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
  studio.start_jack();
  CHECK(page.sees("$('#device').textContent.includes('live engine')"));
  page.click("#play");
  CHECK(hears(0.01));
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
  page.click("[aria-label='n0.invert']");
  page.click("[aria-label='n0.mode'] option:last-child");
  page.type("[aria-label='n0.offset as text']", "x" + enter_key);
  CHECK(page.sees(
      "$('[data-key=\"n0.offset\"] .refusal').textContent.includes('offset must be a number')"));
  CHECK(page.evaluate("$('#description').textContent") == "<b>bold</b>");
  CHECK(page.evaluate("document.querySelectorAll('#controls section').length") == "3");
  CHECK(studio("curl -s --noproxy '*' " + url + "api/graph.yaml").out ==
        Has{"{type: knobs, invert: true, mode: loud}"});
}

TEST_CASE(
    "every shipped graph can be chosen, and a changed value gives a changed, finite picture") {
  const std::map<std::string, std::pair<std::string, std::string>> special{
      {"calibrate", {"spl", "40"}},
      {"car", {"bands", "50"}},
      {"carfac", {"ear.low", "200"}},
      {"carfac_cochleagram", {"energy.hop_ms", "40"}},
      {"equalizer", {"eq.db", "250: 12, 4000: -12"}},
      {"equalizer_classic", {"gains.db", "250: 12, 4000: -12"}},
      {"subband_gain", {"gains.db", "250: 12, 4000: -12"}},
      {"resynthesis", {"gains.db", "250: 12, 4000: -12"}},
      {"haaqi", {"audiogram", "50"}},
      {"haspi", {"audiogram", "50"}},
      {"hasqi", {"audiogram", "50"}},
      {"hearing_aid", {"audiogram", "70"}},
      {"hearing_loss", {"loss.a", "5"}},
      {"hrtf", {"hrtf.azimuth", "-90"}},
      {"loudness", {"meter.rate", "50"}},
      {"mix_at_snr", {"snr_db", "30"}},
      {"sound_level", {"calibration_db", "80"}},
      {"zwicker", {"calibration_db", "80"}},
      {"ratio_mask", {"ratio.expr", "x > y"}},
      {"vocoder", {"bank.bandwidth", "0.3"}},
      {"warp_comparison", {"measured.azimuth", "-90"}}};
  const Studio studio;
  Process ui(studio, studio.command("exec earflow ui --port 0 --api jack"));
  Browser page(studio, served_url(ui));
  const std::vector<std::string> names = shipped_graph_names();
  for (std::size_t i = 0; i < names.size(); i += slowed_down() ? 4 : 1) {
    INFO(names[i]);
    const auto [key, value] = special.contains(names[i])
                                  ? special.at(names[i])
                                  : std::pair<std::string, std::string>{"bands", "21"};
    page.click(fmt::format("#graphs option:nth-child({})", i + 1));
    if (names[i] == "stoi") {  // It has no value to change, and compares the clip with itself.
      CHECK(page.sees("document.title.startsWith('stoi ') && " + idle +
                      " && /stoi right +1/.test($('#summary').innerText)"));
      continue;
    }
    REQUIRE(page.sees(fmt::format(
        "document.title.startsWith('{} ') && $('#undo').disabled && $('[data-key=\"{}\"]')",
        names[i], key)));
    page.evaluate("document.querySelectorAll('details').forEach((more) => more.open = true)");
    check_picture_changes(page, [&, key = key, value = value] {
      page.type("[aria-label='" + key + " as text']", select_all + value + enter_key);
    });
    CHECK(page.sees("!$('#undo').disabled"));
    CHECK(page.evaluate(
              "/NaN|Infinity|undefined/.test(document.body.innerText + $('#picture').ariaLabel)") ==
          "false");
    if (names[i] == "sound_level" || names[i] == "zwicker") {
      CHECK(page.evaluate("$('#summary').innerText") ==
            Has{names[i] == "zwicker" ? " sone" : " dB(A)"});
    } else if (!is_score(names[i])) {
      CHECK(page.evaluate("$('#picture').ariaLabel") == Has{"It is highest at"});
    }
    CHECK(page.evaluate("$('#message').hidden && !$('circle[cy=NaN]')") == "true");
  }
  CHECK(page.errors() == "");
}

TEST_CASE(
    "a node shows its output, the keyboard reads and zooms it, and changes can be taken back") {
  const Studio studio;
  write_audio(studio / "tone.wav", sine(1000, 32000, 16000, 0.1 * std::sqrt(2.0)));
  Process ui(studio, studio.command("exec earflow ui cochleagram -i tone.wav --port 0 --api jack "
                                    "--set 'bank.frequencies=[500, 1000, 2000]'"));
  Browser page(studio, served_url(ui));
  REQUIRE(page.sees(idle));
  page.type("#picture", "\uE014");
  CHECK(page.evaluate("$('#readout').textContent") == Has{" s, 1000 Hz, −20 dB"});
  CHECK(page.evaluate("$('#response-panel').hidden") == "true");
  check_picture_changes(page, [&] { page.type("#picture", "+"); });
  page.type("[data-node=bank]", enter_key);
  CHECK(page.sees(
      "!$('#response-panel').hidden && $('section.chosen dl').textContent.includes('bandwidth')"));

  const std::string order = "[aria-label='bank.order as text']";
  const auto order_is = [&](const char* value) {
    return page.sees(fmt::format("$(\"{}\").value === '{}' && {}", order, value, idle));
  };
  check_picture_changes(page, [&] { page.type(order, select_all + "2" + enter_key); });
  page.type(order, select_all + "99" + enter_key);
  CHECK(page.sees("$('[data-key=\"bank.order\"] .refusal').textContent.includes('99')"));
  CHECK(order_is("2"));
  page.click("#undo");
  CHECK(order_is("4"));
  check_picture_changes(page, [&] { page.type(order, select_all + "3" + enter_key); });
  page.click("[aria-label='Reset bank.order']");
  CHECK(order_is("4"));
  page.click("#play");
  CHECK(page.sees("$('#seek').valueAsNumber > 0.5"));
}

TEST_CASE("a tab follows the program: other clients, a reload, a watched file and a restart") {
  const Studio studio;
  write_file(studio / "g.yaml", chain({"type: gain"}));
  std::optional<Process> ui(std::in_place, studio,
                            studio.command("exec earflow ui g.yaml --watch --port 0 --api jack"));
  const std::string url = served_url(*ui);
  Browser page(studio, url);
  page.click("#bypass");
  studio("curl --noproxy '*' -X PUT -d '{\"n0.db\": -7}' " + url + "api/parameters");
  const std::string spoken = "$('[aria-label=\"n0.db\"]')?.ariaValueText === '-7 dB'";
  CHECK(page.sees(spoken));
  page.open(url);
  CHECK(page.sees("$('#bypass').ariaPressed === 'true'"));
  write_file(studio / "g.yaml", chain({"type: gian"}));
  CHECK(page.sees("$('#message').textContent.includes('unknown node type')"));
  write_file(studio / "g.yaml", chain({"type: gain", "type: delay, ms: 3"}));
  CHECK(page.sees("$('[data-node=n1]') && $('#message').hidden && " + spoken));
  ui.reset();
  ui.emplace(studio, studio.command("exec earflow ui hrtf --api jack --port " +
                                    std::to_string(std::stoi(url.substr(url.rfind(':') + 1)))));
  CHECK(page.sees("$('.head') && !$('[data-node=n1]')"));
  check_picture_changes(page, [&] { page.type(".head [role=slider]", "\uE00E"); });
}

TEST_CASE("with --mic the page draws what the device hears, and sends none of it to the speakers") {
  Studio studio;
  studio.start_jack();
  Process ui(studio, studio.command("exec earflow ui cochleagram --mic --port 0"));
  Browser page(studio, served_url(ui));
  page.click("#mic");
  REQUIRE(page.sees("$('#mic').ariaPressed === 'true'"));
  CHECK(studio("jack_lsp | grep ^earflow:").out == "earflow:inport 0\nearflow:inport 1\n");
  Process tone(studio, studio.command("exec jack_metro -n tone -b 120 -f 1000 -D 400"));
  REQUIRE(eventually(
      [&] { return studio("jack_connect tone:120_bpm 'earflow:inport 0'").status == 0; }));
  CHECK(page.sees("/highest at -?[0-9.]+ s, (9[5-9].|10[0-5].) Hz/.test($('#picture').ariaLabel)"));
  tone.signal(SIGTERM);
  ui.signal(SIGINT);
  CHECK(ui.wait().status == 0);
}

TEST_CASE("a design's warning is shown, and choosing another graph pauses and loses no value") {
  const Studio studio;
  Process ui(studio, studio.command("exec earflow ui resynthesis --port 0 --api jack"));
  Browser page(studio, served_url(ui));
  REQUIRE(page.sees(idle));
  page.type("[aria-label='bands as text']", select_all + "12" + enter_key);
  CHECK(page.sees("$('#warnings').textContent.includes('off by up to')"));
  page.click("#loop");
  page.click("#play");
  CHECK(page.sees("$('#play').textContent === 'Pause'"));
  const auto choose = [&](const std::string& name) {
    page.evaluate("$('#graphs').value = '" + name + "', $('#graphs').onchange(), 0");
    return page.sees("document.title.startsWith('" + name + " ')");
  };
  REQUIRE(choose("hearing_aid"));
  CHECK(page.sees("$('#play').textContent === 'Play' && !$('#warnings').textContent"));
  REQUIRE(choose("resynthesis"));
  CHECK(page.sees("$(\"[aria-label='bands as text']\").value === '12'"));
}

TEST_CASE("a graph's parameter moves all that it feeds, and a node's own value can be taken back") {
  const Studio studio;
  Process ui(studio, studio.command("exec earflow ui hearing_loss --port 0 --api jack"));
  Browser page(studio, served_url(ui));
  REQUIRE(page.sees(idle));
  CHECK(page.evaluate("$('#controls section').ariaLabel") == "Parameters");
  const auto bands_are = [&](int bank, int wide) {
    return page.sees(fmt::format(
        R"($("[aria-label='bank.bands as text']").value === '{}' && $("[aria-label='wide.bands as text']").value === '{}')",
        bank, wide));
  };
  page.type("[aria-label='bands as text']", select_all + "80" + enter_key);
  CHECK(bands_are(80, 80));
  page.evaluate("document.querySelectorAll('details').forEach((more) => more.open = true)");
  const std::string binding = "$('[data-key=\"loss.a\"] .binding')";
  CHECK(page.evaluate(binding + ".textContent") == Has{"Follows audiogram"});
  page.type("[aria-label='loss.a as text']", select_all + "5" + enter_key);
  CHECK(page.sees(binding + ".hidden"));
  CHECK(page.sees("$('[data-key=audiogram] .binding').innerText.includes('Has no effect')"));
  page.click("[aria-label='Reset loss.a']");
  CHECK(page.sees("!" + binding + ".hidden"));
  CHECK(page.errors() == "");
}

// An exported graph in a real host, on a real JACK server.
#include <csignal>

#include "support/audio_servers.hpp"
#include "support/test.hpp"

TEST_CASE("in jalv, controls are moved under a tone with no click") {
  Studio studio;
  studio.start_jack();
  REQUIRE(studio("earflow export resynthesis -o .lv2/bands.lv2 && mkfifo keys").status == 0);
  Process jalv(studio, studio.command("exec jalv -n eq -c db=-40 urn:earflow:bands <> keys"));
  REQUIRE(eventually([&] { return studio("jack_lsp eq:out_2").out == Has{"eq:out_2"}; }));

  // The gain is live and glides. The count of bands is not, and is rebuilt and faded to.
  const Process hand(
      studio,
      studio.command(
          "until jack_lsp -c eq:out_2 | grep -q partner; do sleep 0.05; done; exec > keys;"
          "sleep 0.6; echo 'db = -10'; sleep 0.3; echo 'bands = 64'; sleep 0.2; echo 'db = 0'"));
  const Series tone = sine(1000, 3 * 48000, 48000, 0.9).samples;
  Audio sent{48000, 2, 1, Series(2 * tone.size())};
  for (std::size_t i = 0; i < tone.size(); ++i) sent.at(i, 0) = sent.at(i, 1) = tone[i];
  const Series heard =
      slice(studio.exchange_over_jack(sent, "eq:{in,out}_{1,2}").channel(0), 9600, 130000);
  CHECK(db(peak_of(slice(heard, 0, 480)) / 0.9) == Near{-40, 0.5});
  CHECK(db(peak_of(slice(heard, heard.size() - 480, 480)) / 0.9) == Near{0, 0.5});
  CHECK(db(peak_above(4000, heard, 48000) / 0.9) < -60);

  jalv.signal(SIGINT);
  studio("echo > keys");
  CHECK(jalv.wait(10).status == 0);
}

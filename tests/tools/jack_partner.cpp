// jack_partner IN.raw OUT.raw IN_1 IN_2 OUT_1 OUT_2: a JACK client that sends interleaved float
// stereo into two ports, if they exist, and captures as many frames of what two others give.
#include <jack/jack.h>

#include <array>
#include <atomic>
#include <fstream>
#include <string>
#include <thread>
#include <vector>

namespace {

struct Partner {
  std::vector<float> sent, captured;
  std::array<jack_port_t*, 2> outputs{}, inputs{};
  std::atomic<bool> connected = false;
  std::atomic<std::size_t> done = 0;
  int cycles = 0;

  int process(jack_nframes_t frames) {
    // New connections take a few cycles to apply.
    const bool running = connected && ++cycles > 8 && done + std::size_t{2} * frames <= sent.size();
    for (std::size_t c = 0; c < 2; ++c) {
      auto* out = static_cast<float*>(jack_port_get_buffer(outputs[c], frames));
      const auto* in = static_cast<float*>(jack_port_get_buffer(inputs[c], frames));
      for (std::size_t f = 0; f < frames; ++f) {
        if (running) captured[done + 2 * f + c] = in[f];
        out[f] = running ? sent[done + 2 * f + c] : 0;
      }
    }
    if (running) done += std::size_t{2} * frames;
    return 0;
  }
};

}  // namespace

int main(int argc, char** argv) {
  jack_client_t* client = jack_client_open("partner", JackNoStartServer, nullptr);
  if (argc != 7 || client == nullptr) return 1;
  Partner partner;
  std::ifstream in(argv[1], std::ios::binary);
  for (float x = 0; in.read(reinterpret_cast<char*>(&x), sizeof x);) partner.sent.push_back(x);
  partner.captured.resize(partner.sent.size());

  for (std::size_t c = 0; c < 2; ++c) {
    const std::string n = std::to_string(c);
    partner.outputs[c] = jack_port_register(client, ("out" + n).c_str(), JACK_DEFAULT_AUDIO_TYPE,
                                            JackPortIsOutput, 0);
    partner.inputs[c] =
        jack_port_register(client, ("in" + n).c_str(), JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput, 0);
  }
  jack_set_process_callback(
      client,
      [](jack_nframes_t frames, void* self) {
        return static_cast<Partner*>(self)->process(frames);
      },
      &partner);
  jack_activate(client);
  for (std::size_t c = 0; c < 2; ++c) {
    jack_connect(client, jack_port_name(partner.outputs[c]), argv[3 + c]);
    if (jack_connect(client, argv[5 + c], jack_port_name(partner.inputs[c])) == 0) continue;
    jack_client_close(client);  // Otherwise the server would wait 5 s for it.
    return 1;
  }
  partner.connected = true;
  while (partner.done + std::size_t{2} * jack_get_buffer_size(client) <= partner.sent.size()) {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  jack_client_close(client);
  std::ofstream(argv[2], std::ios::binary)
      .write(reinterpret_cast<const char*>(partner.captured.data()),
             static_cast<std::streamsize>(partner.done * sizeof(float)));
}

#include "server/recording.hpp"

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "read/audio_reader.hpp"

namespace earflow::app {

Recording read_recording(const std::string& path, const std::string& name, double array_rate) try {
  AudioReader reader(path, name, array_rate);
  reader.require_audio();
  const SharedAudio audio = std::make_shared<const DecodedAudio>(
      reader.format(), [&](std::span<float> room) { return reader.read(room); });
  if (audio->frames() == 0) throw std::runtime_error(quote(name) + " has no samples");
  return {name, audio, reader.warning()};
} catch (const std::runtime_error& error) {
  throw UsageError(error.what(), remedy_of(error));
}

}  // namespace earflow::app

# earflow run vocoder -i speech.wav -o whisper.wav
#
# Each gammatone band of a noise is made as loud as that band of the input, from moment to moment.
#
# This is an effect, and not the vocoder of the literature. Its bands of noise are one ERB wide at most, so
# with fewer than 16 there are holes between them: over 20 dB deep at 8. For a study, use noise_vocoder or tone_vocoder.
version: 1
description: A whisper made of 16 narrow bands of noise. For a study, use noise_vocoder

parameters:
  bands: {default: 16, range: [3, 64]}
  low:   100
  high:  7000
  # As wide as the bands are far apart, which keeps the level. The logarithm measures in ERBs.
  bandwidth: $(1.95 * (15 / (bands - 1)) * (log((229 + high) / (229 + low)) / log(7229 / 329)))

nodes:
  in:            {type: source}
  bank:          &bank
    {type: gammatone_bank, bands: $bands, low: $low, high: $high, bandwidth: $bandwidth}
  energy:        &power {type: frame_energy, window_ms: 16, hop_ms: 4, window: hann, centred: true, scale: power}
  noise:         {type: generator, wave: noise, seconds: input}
  # Narrower, since neighbouring bands of one noise would cancel where they overlap.
  carrier:       {<<: *bank, bandwidth: "$(min(bandwidth / 1.95, 1))"}
  carrier_power: *power
  gain:          {type: formula, expr: sqrt(x / (y + 1e-12))}
  fast:          {type: resample, rate: input, method: linear}
  shaped:        {type: formula, expr: y * z}  # x gives it the input's length.
  mix:           {type: sum}
  out:           {type: sink}

connections:
  - in -> shaped -> mix -> out
  - in -> bank -> energy -> gain -> fast -> shaped.z
  - noise -> carrier -> carrier_power -> gain.y
  - carrier -> shaped.y

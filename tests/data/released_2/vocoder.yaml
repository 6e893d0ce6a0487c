# earflow run vocoder -i speech.wav -o implant.wav
#
# Each band of a noise is made as loud as that band of the input, from moment to moment.
# The bands are as wide as they are far apart, which keeps the level. So for 8 bands, change
# `bands` and `bandwidth` below to 8 and 4.2. Both banks follow.
version: 1
description: Speech as a cochlear implant passes it on, with 16 bands of noise

nodes:
  in:            {type: source}
  bank:          &bank {type: gammatone_bank, bands: 16, low: 100, high: 7000, bandwidth: 1.95}
  energy:        &power {type: frame_energy, window_ms: 16, hop_ms: 4, window: hann, centred: true, scale: power}
  noise:         {type: generator, wave: noise, seconds: input}
  # Narrower, since neighbouring bands of one noise would cancel where they overlap.
  carrier:       {<<: *bank, bandwidth: 1}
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

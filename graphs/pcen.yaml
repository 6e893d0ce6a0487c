# earflow run pcen -i speech.wav -o pcen.png
#
# Each band is divided by its own recent level, so steady noise fades and onsets stand out.
# After Wang et al. 2017, with the defaults of librosa, which take full scale to be 2^31.
version: 1
description: A cochleagram with per-channel energy normalisation

parameters:
  bands:   64
  low:     50
  high:    null  # 16000 Hz, or less if the rate is low.
  time_ms: {default: 400, help: How far back the recent level reaches.}
  gain:    {default: 0.98, range: [0, 2], help: How much of the recent level is divided out.}
  bias:    {default: 2, range: [0, 1000], help: Added before the root.}
  power:   {default: 0.5, range: [0.01, 1], help: The root.}

nodes:
  in:     {type: source}
  bank:   {type: gammatone_bank, bands: $bands, low: $low, high: $high}
  energy: {type: frame_energy, window_ms: 25, hop_ms: 10, scale: rms}
  scaled: {type: formula, expr: x * 2^31}
  recent: {type: follower, attack_ms: $time_ms, release_ms: $time_ms, start: 1}
  pcen:
    type: formula
    expr: (x / (1e-6 + y)^a + b)^c - b^c
    a: $gain
    b: $bias
    c: $power
    kind: plain
  out:    {type: sink, colours: linear}

connections:
  - in -> bank -> energy -> scaled -> pcen -> out
  - scaled -> recent -> pcen.y

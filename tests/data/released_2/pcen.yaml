# earflow run pcen -i speech.wav -o pcen.png
#
# Each band is divided by its own recent level, so steady noise fades and onsets stand out.
# After Wang et al. 2017, with the defaults of librosa, which take full scale to be 2^31.
version: 1
description: A cochleagram with per-channel energy normalisation

nodes:
  in:     {type: source}
  bank:   {type: gammatone_bank}
  energy: {type: frame_energy, window_ms: 25, hop_ms: 10, scale: rms}
  scaled: {type: formula, expr: x * 2^31}
  recent: {type: follower, attack_ms: 400, release_ms: 400, start: 1}
  # a is how much of the recent level is divided out, b the bias, and c the root.
  pcen:   {type: formula, expr: (x / (1e-6 + y)^a + b)^c - b^c, a: 0.98, b: 2, c: 0.5}
  out:    {type: sink, colours: linear}

connections:
  - in -> bank -> energy -> scaled -> pcen -> out
  - scaled -> recent -> pcen.y

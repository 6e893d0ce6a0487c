# earflow run gfcc -i speech.wav -o gfcc.npz
# earflow batch gfcc corpus -o 'features/{path}.npy'
version: 1
description: 13 gammatone cepstral coefficients, 100 times a second

parameters:
  bands:        64
  low:          50
  high:         null  # 16000 Hz, or less if the rate is low.
  window_ms:    25
  hop_ms:       10
  coefficients: "$(min(13, bands))"

nodes:
  in:     {type: source}
  bank:   {type: gammatone_bank, bands: $bands, low: $low, high: $high}
  energy: {type: frame_energy, window_ms: $window_ms, hop_ms: $hop_ms, scale: rms}
  root:   {type: formula, expr: x ^ (1 / 3)}
  dct:    {type: dct, coefficients: $coefficients}
  out:    {type: sink}

connections:
  - in -> bank -> energy -> root -> dct -> out

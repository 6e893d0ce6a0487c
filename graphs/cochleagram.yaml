# earflow run cochleagram -i speech.wav -o speech.png
# earflow batch cochleagram corpus -o 'features/{path}.npy'
version: 1
description: The level in dB of 64 gammatone bands, 100 times a second

parameters:
  bands:     64
  low:       50
  high:      null  # 16000 Hz, or less if the rate is low.
  window_ms: 25
  hop_ms:    10

nodes:
  in:     {type: source}
  bank:   {type: gammatone_bank, bands: $bands, low: $low, high: $high}
  energy: {type: frame_energy, window_ms: $window_ms, hop_ms: $hop_ms}
  out:    {type: sink}

connections:
  - in -> bank -> energy -> out

# earflow run carfac_cochleagram -i speech.wav -o speech.png
version: 1
description: The level in dB of CARFAC's neural activity pattern, 100 times a second

parameters:
  ohc_health: 1
  window_ms:  25
  hop_ms:     10

nodes:
  in:     {type: source}
  ear:    {type: carfac, ohc_health: $ohc_health}
  energy: {type: frame_energy, window_ms: $window_ms, hop_ms: $hop_ms}
  out:    {type: sink}

connections:
  - in -> ear -> energy -> out

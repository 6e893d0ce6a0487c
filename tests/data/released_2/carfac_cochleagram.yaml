# earflow run carfac_cochleagram -i speech.wav -o speech.png
version: 1
description: The level in dB of CARFAC's neural activity pattern, 100 times a second

nodes:
  in:     {type: source}
  ear:    {type: carfac}
  energy: {type: frame_energy, window_ms: 25, hop_ms: 10}
  out:    {type: sink}

connections:
  - in -> ear -> energy -> out

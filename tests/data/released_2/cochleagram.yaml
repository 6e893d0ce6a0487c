# earflow run cochleagram -i speech.wav -o speech.png
# earflow batch cochleagram corpus -o 'features/{path}.npy'
version: 1
description: The level in dB of 64 gammatone bands, 100 times a second

nodes:
  in:     {type: source}
  bank:   {type: gammatone_bank}
  energy: {type: frame_energy, window_ms: 25, hop_ms: 10}
  out:    {type: sink}

connections:
  - in -> bank -> energy -> out

# earflow run gfcc -i speech.wav -o gfcc.npz
# earflow batch gfcc corpus -o 'features/{path}.npy'
version: 1
description: 13 gammatone cepstral coefficients, 100 times a second

nodes:
  in:     {type: source}
  bank:   {type: gammatone_bank}
  energy: {type: frame_energy, window_ms: 25, hop_ms: 10, scale: rms}
  root:   {type: formula, expr: x ^ (1 / 3)}
  dct:    {type: dct, coefficients: 13}
  out:    {type: sink}

connections:
  - in -> bank -> energy -> root -> dct -> out

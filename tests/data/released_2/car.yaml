# earflow run car -i speech.wav -o cochlea.npy
#
# The cascade amplifies by up to 52 dB, so write .npy or float audio.
version: 1
description: Lyon's linear cochlea, a cascade of 100 asymmetric resonators

nodes:
  in:  {type: source}
  car: {type: car_cascade}
  out: {type: sink}

connections:
  - in -> car -> out

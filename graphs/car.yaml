# earflow run car -i speech.wav -o cochlea.npy
#
# The cascade amplifies by up to 52 dB, so write .npy or float audio.
version: 1
description: Lyon's linear cochlea, a cascade of 100 asymmetric resonators

parameters:
  bands:   100
  damping: 0.2

nodes:
  in:  {type: source}
  car: {type: car_cascade, sections: $bands, damping: $damping}
  out: {type: sink}

connections:
  - in -> car -> out

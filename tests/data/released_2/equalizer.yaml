# earflow ui equalizer
# earflow run equalizer -i song.flac -o warm.wav --set 'eq.db=[6,6,4,2,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0]'
#
# The sliders, from -20 to +20 dB, are at
#   150  250  350  450  570  700  840 1000 1170 1370
#  1600 1850 2150 2500 2900 3400 4000 4800 5800 7000 Hz.
version: 1
description: An equalizer of 20 critical bands, whose response follows its sliders

nodes:
  in:  {type: source}
  eq:
    type: gammatone_eq
    db: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
         0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
  out: {type: sink}

connections:
  - in -> eq -> out

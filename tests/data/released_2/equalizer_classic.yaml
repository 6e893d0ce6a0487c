# Tereshkova and Porhun, "Equalizer based on gammatone filterbank", from plain nodes.
#
# With every gain at 0 it ripples by 7.5 dB between 150 and 7000 Hz, and it loses what lies outside
# its bands. The graph `equalizer` has the same sliders and neither fault.
# It needs a rate above 14 kHz.
version: 1
description: The published gammatone equalizer, with a gain for each of 20 critical bands

nodes:
  in: {type: source}
  bank:
    type: gammatone_bank
    method: fir
    length_ms: 64
    order: 4
    erb: wang_brown_2008
    frequencies: [ 150,  250,  350,  450,  570,  700,  840, 1000, 1170, 1370,
                  1600, 1850, 2150, 2500, 2900, 3400, 4000, 4800, 5800, 7000]
  gains:
    type: gain
    db: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
         0, 0, 0, 0, 0, 0, 0, 0, 0, 0]
  mix: {type: sum}
  out: {type: sink}

connections:
  - in -> bank -> gains -> mix -> out

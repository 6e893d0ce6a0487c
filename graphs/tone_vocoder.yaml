# earflow run tone_vocoder -i speech.wav -o vocoded.wav --set bands=4
#
# After Dorman, Loizou and Rainey 1997. The bands are Butterworth filters of order 3, evenly spaced on Greenwood's
# map. Each is full-wave rectified and smoothed by a low-pass of order 2. That envelope multiplies a sine at the
# geometric mean of the band's edges.
version: 1
description: Speech as a cochlear implant passes it on, with each band's envelope on a tone

parameters:
  bands:       {default: 8, range: [1, 128]}
  low:         100
  high:        {default: 7000, help: The highest edge.}
  envelope_hz: {default: 160, help: The cut-off of the low-pass that smooths each envelope.}

nodes:
  in:       {type: source}
  bank:     {type: filter_bank, bands: $bands, low: $low, high: $high, order: 3}
  rectify:  {type: formula, expr: abs(x)}
  envelope: {type: filter, kind: lowpass, hz: $envelope_hz, order: 2}
  # The RMS of a band is 1.11 times its rectified mean for a tone, and 1.25 times for noise.
  shaped:   {type: formula, expr: 1.14 * x * sqrt(2) * sin(2 * pi * f * t)}
  mix:      {type: sum}
  out:      {type: sink}

connections:
  - in -> bank -> rectify -> envelope -> shaped -> mix -> out

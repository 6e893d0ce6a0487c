# earflow run noise_vocoder -i speech.wav -o vocoded.wav --set bands=4
#
# After Shannon et al. 1995. The bands are Butterworth filters of order 3, evenly spaced on Greenwood's map.
# Each is full-wave rectified and smoothed by a low-pass of order 2. That envelope multiplies white noise, which
# then passes the same band-pass. Each band has its own noise, which all channels share.
version: 1
description: Speech as a cochlear implant passes it on, with each band's envelope on a band of noise

parameters:
  bands:       {default: 8, range: [1, 128]}
  low:         100
  high:        {default: 7000, help: The highest edge.}
  envelope_hz: {default: 160, help: The cut-off of the low-pass that smooths each envelope.}
  seed:        1

nodes:
  in:       {type: source}
  bank:     &bank {type: filter_bank, bands: $bands, low: $low, high: $high, order: 3}
  rectify:  {type: formula, expr: abs(x)}
  envelope: {type: filter, kind: lowpass, hz: $envelope_hz, order: 2}
  # Its RMS is 1. One noise for all bands would cancel where they overlap.
  noise:    {type: generator, wave: noise, amplitude: 1.732, bands: $bands, seconds: input, seed: $seed}
  # The RMS of a band is 1.11 times its rectified mean for a tone, and 1.25 times for noise.
  shaped:   {type: formula, expr: 1.14 * x * y}
  again:    {<<: *bank, normalise: width}
  mix:      {type: sum}
  out:      {type: sink}

connections:
  - in -> bank -> rectify -> envelope -> shaped -> again -> mix -> out
  - noise -> shaped.y

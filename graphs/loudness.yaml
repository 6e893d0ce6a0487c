# earflow run loudness -i programme.wav
#
# It prints integrated, range and true_peak. -o momentary=FILE.csv writes the loudness over time.
version: 1
description: Programme loudness and true peak, after EBU R 128

nodes:
  in:         {type: source}
  meter:      {type: bs1770}
  momentary:  {type: sink}
  short_term: {type: sink}
  integrated: {type: sink}
  range:      {type: sink}
  true_peak:  {type: sink}

connections:
  - in -> meter
  - meter.momentary -> momentary
  - meter.short_term -> short_term
  - meter.integrated -> integrated
  - meter.range -> range
  - meter.true_peak -> true_peak

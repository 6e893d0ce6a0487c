# earflow run envelope -i story.wav -o envelope.csv --set rate=128
#
# After Biesmans et al. 2017. Row k belongs to k / rate seconds, and the resampler adds no delay. But the bands
# are causal, as the ear's are, so each is late by its own amount: 4 ms at 1 kHz, and 13 ms for those up to 300 Hz.
# For latencies, --set align=peaks moves the peak of each band's response to time 0.
version: 1
description: The envelope of speech at 64 Hz, to relate to EEG or MEG

parameters:
  bands: 28
  low:   50
  high:  5000
  rate:  {default: 64, help: "That of the envelope. It need not be whole, as in 600.615."}
  align: {default: none, choices: [none, peaks], help: "With peaks, no band is later than another."}

nodes:
  in:       {type: source}
  bank:     {type: gammatone_bank, bands: $bands, low: $low, high: $high, align: $align}
  loudness: {type: formula, expr: abs(x) ^ 0.6}
  mix:      {type: sum}
  slow:     {type: resample, rate: $rate, method: polyphase}
  out:      {type: sink, colours: linear}

connections:
  - in -> bank -> loudness -> mix -> slow -> out

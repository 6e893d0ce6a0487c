# earflow run envelope -i story.wav -o envelope.csv --set rate=128
#
# After Biesmans et al. 2017. The output is not late: row k belongs to k / 64 seconds.
version: 1
description: The envelope of speech at 64 Hz, to relate to EEG or MEG

parameters:
  bands: 28
  low:   50
  high:  5000
  rate:  {default: 64, help: That of the envelope.}

nodes:
  in:       {type: source}
  bank:     {type: gammatone_bank, bands: $bands, low: $low, high: $high}
  loudness: {type: formula, expr: abs(x) ^ 0.6}
  mix:      {type: sum}
  slow:     {type: resample, rate: $rate, method: polyphase}
  out:      {type: sink, colours: linear}

connections:
  - in -> bank -> loudness -> mix -> slow -> out

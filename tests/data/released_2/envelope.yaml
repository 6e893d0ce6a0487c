# earflow run envelope -i story.wav -o envelope.csv --set slow.rate=128
#
# After Biesmans et al. 2017. The output is not late: row k belongs to k / 64 seconds.
version: 1
description: The envelope of speech at 64 Hz, to relate to EEG or MEG

nodes:
  in:       {type: source}
  bank:     {type: gammatone_bank, bands: 28, low: 50, high: 5000}
  loudness: {type: formula, expr: abs(x) ^ 0.6}
  mix:      {type: sum}
  slow:     {type: resample, rate: 64, method: polyphase}
  out:      {type: sink, colours: linear}

connections:
  - in -> bank -> loudness -> mix -> slow -> out

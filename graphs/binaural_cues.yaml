# earflow run binaural_cues -i ears.wav -o itd=itd.npz -o ild=ild.npz -o coherence=coherence.npz
#
# The left ear is the first channel, and positive is to the left. itd is in ms, and ild in dB.
version: 1
description: The differences in time and level between two ears, and their coherence, in 32 bands

parameters:
  bands:     32
  low:       80
  high:      7000
  window_ms: 20
  hop_ms:    10

nodes:
  in:        {type: source}
  bank:      {type: gammatone_bank, bands: $bands, low: $low, high: $high}
  rectify:   {type: formula, expr: "max(x, 0)"}
  hair_cell: {type: filter, kind: lowpass, hz: 1000, order: 1}
  cues:      {type: binaural_cues, window_ms: $window_ms, hop_ms: $hop_ms}
  itd:       {type: sink, colours: linear}
  ild:       {type: sink, colours: linear}
  coherence: {type: sink, colours: linear}

connections:
  - in -> bank -> rectify -> hair_cell -> cues
  - cues.itd -> itd
  - cues.ild -> ild
  - cues.coherence -> coherence

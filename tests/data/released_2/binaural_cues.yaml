# earflow run binaural_cues -i ears.wav -o itd=itd.npz -o ild=ild.npz -o coherence=coherence.npz
#
# The left ear is the first channel, and positive is to the left. itd is in ms, and ild in dB.
version: 1
description: The differences in time and level between two ears, and their coherence, in 32 bands

nodes:
  in:        {type: source}
  bank:      {type: gammatone_bank, bands: 32, low: 80, high: 7000}
  rectify:   {type: formula, expr: "max(x, 0)"}
  hair_cell: {type: filter, kind: lowpass, hz: 1000, order: 1}
  cues:      {type: binaural_cues}
  itd:       {type: sink, colours: linear}
  ild:       {type: sink, colours: linear}
  coherence: {type: sink, colours: linear}

connections:
  - in -> bank -> rectify -> hair_cell -> cues
  - cues.itd -> itd
  - cues.ild -> ild
  - cues.coherence -> coherence

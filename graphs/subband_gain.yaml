# earflow run subband_gain -i speech.wav -o warm.wav
#
# The bands are added up as they come, each with its own delay, so the sum ripples even when all
# gains are equal: by 1.4 dB at 48 kHz, and by 19 dB at 16 kHz. For a flat sum, use resynthesis.
version: 1
description: Split audio into 32 gammatone bands, lift the low ones, and add them up again

parameters:
  bands: 32
  db:
    [ 3,  3,  3,  3,  3,  3,  2,  1,   # One for each band, from the lowest up.
      0, -1, -2, -3, -3, -3, -3, -3,
     -3, -3, -3, -3, -3, -3, -3, -3,
     -3, -3, -3, -3, -3, -3, -3, -3]

nodes:
  in:    {type: source}
  bank:  {type: gammatone_bank, bands: $bands}
  gains: {type: gain, db: $db, stretch: $(bands != 32)}
  mix:   {type: sum}
  out:   {type: sink}

connections:
  - in -> bank -> gains -> mix -> out

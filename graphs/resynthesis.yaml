# earflow run resynthesis -i speech.wav -o again.wav
#
# A start for processing band by band: give `db` a curve, or put your own node in place of `gains`.
version: 1
description: Split audio into gammatone bands and add them up to a flat response, 4 ms later

parameters:
  bands: 96
  db:    0

nodes:
  in:    {type: source}
  bank:  {type: gammatone_bank, bands: $bands, align: sum, delay_ms: 4}
  gains: {type: gain, db: $db}
  mix:   {type: sum}
  out:   {type: sink}

connections:
  - in -> bank -> gains -> mix -> out

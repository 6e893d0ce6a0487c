# earflow run resynthesis -i speech.wav -o again.wav
#
# A start for processing band by band: give `gains` a list, or put your own node in its place.
version: 1
description: Split audio into gammatone bands and add them up to a flat response, 4 ms later

nodes:
  in:    {type: source}
  bank:  {type: gammatone_bank, bands: 96, align: sum, delay_ms: 4}
  gains: {type: gain, db: 0}
  mix:   {type: sum}
  out:   {type: sink}

connections:
  - in -> bank -> gains -> mix -> out

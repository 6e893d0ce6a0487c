# earflow ui graph.yaml --plugin-path FOLDER_WITH_THE_PLUGIN
description: Compress 64 auditory bands, each by its own level

nodes:
  in:      {type: source}
  bank:    {type: gammatone_bank, align: sum, high: 3600}
  squeeze: {type: multiband_compressor}
  mix:     {type: sum}
  makeup:  {type: gain, db: 6}
  out:     {type: sink}

connections:
  - in -> bank -> squeeze -> mix -> makeup -> out

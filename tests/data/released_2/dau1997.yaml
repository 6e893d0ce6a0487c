# earflow run dau1997 -i speech.wav -o model.npz
#
# An RMS of 1 is 100 dB SPL. The 12 modulation filters of each ear become channels, which
# `earflow inspect dau1997` lists. The model ignores those above a quarter of a band's centre.
version: 1
description: The model of Dau, Kollmeier and Kohlrausch (1997), up to its modulation filters

nodes:
  in:         {type: source}
  # One ERB apart, through 1000 Hz.
  bank:       {type: gammatone_bank, bands: 30, low: 107.652, high: 7469.673}
  rectify:    {type: formula, expr: "max(x, 0)"}
  hair_cell:  {type: filter, kind: lowpass, hz: 1000, order: 1}
  adaptation: {type: adaptation}
  modulation: {type: modulation_bank}
  out:        {type: sink, colours: linear}

connections:
  - in -> bank -> rectify -> hair_cell -> adaptation -> modulation -> out

# earflow run ratio_mask -i speech=clean.wav -i noise=cafe.wav -o mask=mask.npz -o out=masked.wav
#
# The mask is what a network that removes noise is trained to guess. `out` is how a perfect guess
# would sound.
version: 1
description: The ideal ratio mask of speech in noise, and their mixture under that mask

parameters:
  bands:     96
  window_ms: 20

nodes:
  speech:       {type: source}
  noise:        {type: source}
  speech_bank:  &bank {type: gammatone_bank, bands: $bands, align: sum, delay_ms: 4}
  noise_bank:   *bank
  speech_power: &power
    {type: frame_energy, window_ms: $window_ms, window: hann, centred: true, scale: power}
  noise_power:  *power
  ratio:        {type: formula, expr: "if(x + y > 0, sqrt(x / (x + y)), 0)"}
  fast:         {type: resample, rate: input, method: linear}
  masked:       {type: formula, expr: (x + y) * z}
  mix:          {type: sum}
  mask:         {type: sink, colours: linear}
  out:          {type: sink}

connections:
  - speech -> speech_bank -> speech_power -> ratio -> mask
  - noise -> noise_bank -> noise_power -> ratio.y
  - speech_bank -> masked -> mix -> out
  - noise_bank -> masked.y
  - ratio -> fast -> masked.z

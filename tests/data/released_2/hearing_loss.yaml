# earflow run hearing_loss -i speech.wav -o heard.wav --set 'loss.a={250: 10, 4000: 70}'
#
# Loudness recruitment, after Moore and Glasberg 1993: a tone at the threshold of hearing comes out
# at 0 dB SPL, and one at 105 dB SPL as it is. An RMS of 1 is 100 dB SPL.
#
# For research and demonstration. This is no medical device. It CAN BE LOUD: loud sound stays as it
# is, so do not turn up to hear the quiet.
version: 1
description: What a person with a hearing loss hears. No medical device; can be loud

nodes:
  in:     {type: source}
  bank:   {type: gammatone_bank, bands: 96, align: sum, delay_ms: 4}
  # The level is measured in wider bands, so that all the bands that carry a tone see its level.
  wide:   {type: gammatone_bank, bands: 96, align: peaks, bandwidth: 3}
  energy: {type: frame_energy, window_ms: 20, hop_ms: 4, window: hann, centred: true, scale: rms}
  # The gain of each band. a is the audiogram in dB HL, and 1.778 is 105 dB SPL.
  loss:
    type: formula
    expr: min(x / 1.778, 1) ^ (105 / (105 - clamp(a, 0, 104)) - 1)
    a: {250: 20, 500: 25, 1000: 35, 2000: 45, 4000: 55, 6000: 60}
  fast:   {type: resample, rate: input, method: linear}
  heard:  {type: formula, expr: x * y}
  mix:    {type: sum}
  out:    {type: sink}

connections:
  - in -> bank -> heard -> mix -> out
  - in -> wide -> energy -> loss -> fast -> heard.y

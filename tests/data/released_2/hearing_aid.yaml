# earflow run hearing_aid -i speech.wav -o aided.wav --set 'fit.audiogram={250: 10, 4000: 50}'
#
# For research and demonstration. This is no medical device, and it CAN BE LOUD: turn down first.
version: 1
description: A hearing aid that is fitted to an audiogram by NAL-R. No medical device; can be loud

nodes:
  in:         {type: source}
  bank:       {type: gammatone_bank, bands: 96, align: sum, delay_ms: 4}
  # Its knee starts at -40 dB, so quieter sound gets just the prescribed gain.
  compressor: {type: compressor, threshold_db: -37, knee_db: 6, ratio: 3}
  fit:        {type: nal_r, audiogram: {250: 20, 500: 25, 1000: 35, 2000: 45, 4000: 55, 6000: 60}}
  mix:        {type: sum}
  out:        {type: sink}

connections:
  - in -> bank -> compressor -> fit -> mix -> out

# earflow run hearing_aid -i speech.wav -o aided.wav --set 'audiogram=[10, 10, 20, 35, 50, 60]'
#
# For research and demonstration. This is no medical device, and it CAN BE LOUD: turn down first.
version: 1
description: A hearing aid that is fitted to an audiogram by NAL-R. No medical device; can be loud

parameters:
  audiogram:
    default: {250: 20, 500: 25, 1000: 35, 2000: 45, 4000: 55, 6000: 60}
    frequencies: [250, 500, 1000, 2000, 4000, 6000]
    range: [-20, 130]
    unit: dB HL
    help: The hearing loss, as a curve, or as a list for 250, 500, 1000, 2000, 4000 and 6000 Hz.
  ratio:     3
  bands:     96

nodes:
  in:         {type: source}
  bank:       {type: gammatone_bank, bands: $bands, align: sum, delay_ms: 4}
  # Its knee starts at -40 dB, so quieter sound gets just the prescribed gain.
  compressor: {type: compressor, threshold_db: -37, knee_db: 6, ratio: $ratio}
  fit:        {type: nal_r, audiogram: $audiogram}
  mix:        {type: sum}
  out:        {type: sink}

connections:
  - in -> bank -> compressor -> fit -> mix -> out

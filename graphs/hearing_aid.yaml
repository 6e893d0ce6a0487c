# earflow run hearing_aid -i speech.wav -o aided.wav --set 'audiogram=[10, 10, 20, 35, 50, 60]'
#
# Sound below -40 dBFS gets the gain that NAL-RP prescribes. Above an RMS of -37 dBFS it is compressed, band by
# band, and the true peak of the output stays under ceiling_db.
#
# For research and demonstration. This is no medical device, and it CAN BE LOUD: turn down first.
version: 1
description: A hearing aid that is fitted to an audiogram by NAL-RP. No medical device; can be loud

parameters:
  audiogram:
    default: {250: 20, 500: 25, 1000: 35, 2000: 45, 4000: 55, 6000: 60}
    frequencies: [250, 500, 1000, 2000, 4000, 6000]
    range: [-20, 130]
    unit: dB HL
    help: The hearing loss, as a curve, or as a list for 250, 500, 1000, 2000, 4000 and 6000 Hz.
  ratio:      3
  bands:      96
  ceiling_db: {default: -1, help: "The maximum output, as a true peak in dB of full scale."}

nodes:
  in:         {type: source}
  bank:       {type: gammatone_bank, bands: $bands, align: sum, delay_ms: 4}
  # align: sum scales the bands down, so the level comes from bands with a gain of 1. They are wider,
  # so that all the bands that carry a tone see its level.
  wide:       {type: gammatone_bank, bands: $bands, bandwidth: 3}
  # The compressor follows peaks, and so would read a tone this much above its RMS.
  to_rms:     {type: gain, db: -1.1}
  compressor: {type: compressor, threshold_db: -37, knee_db: 6, ratio: $ratio}
  fit:        {type: nal_r, audiogram: $audiogram}
  mix:        {type: sum}
  limiter:    {type: limiter, ceiling_db: $ceiling_db}
  out:        {type: sink}

connections:
  - in -> bank -> compressor -> fit -> mix -> limiter -> out
  - in -> to_rms -> wide -> compressor.key

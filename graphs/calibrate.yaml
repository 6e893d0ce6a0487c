# earflow run calibrate -i speech.wav -o at_65.wav --set spl=65
#
# All channels get one gain, which brings the mean of their powers to the level. So the difference
# between two ears is kept. Pauses count too, and silence stays silent.
version: 1
description: Brings a recording to a sound pressure level

parameters:
  spl:            {default: 65, range: [-100, 200], unit: dB SPL, help: The level that the RMS of the output stands for.}
  calibration_db: {default: 100, range: [-100, 300], unit: dB SPL, help: The level that an RMS of 1 stands for.}

nodes:
  in:     {type: source}
  rms:    {type: summary, statistic: rms}
  powers: {type: formula, expr: x^2}
  power:  {type: downmix}
  factor: {type: formula, expr: "if(x > 0, 10^((a - b) / 20) / sqrt(x), 0)", a: $spl, b: $calibration_db, kind: plain}
  scaled: {type: formula, expr: x * y}
  out:    {type: sink}

connections:
  - in -> scaled -> out
  - in -> rms -> powers -> power -> factor -> scaled.y

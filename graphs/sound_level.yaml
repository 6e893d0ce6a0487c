# earflow run sound_level -i street.wav --set calibration_db=114.2
#
# It prints laeq, lafmax, lcpeak, la90 and third_octaves, for each channel. -o laf=FILE.csv writes the
# A-weighted Fast level, 100 times a second. That starts from silence, and is within 0.1 dB after 0.5 s.
# The third octaves are not weighted. Silence is at -200 dB.
version: 1
description: The readings of a sound level meter

parameters:
  calibration_db: {default: 100, range: [-100, 300], unit: dB SPL, help: The level that an RMS of 1 stands for.}

nodes:
  in:            {type: source}
  a_weighted:    {type: weighting, curve: a}
  a_rms:         {type: summary, statistic: rms}
  a_level:       {type: formula, expr: "max(20 * log10(x) + a, -200)", a: $calibration_db, kind: level, unit: dB(A)}
  laeq:          {type: sink}

  a_power:       {type: formula, expr: x^2}
  fast:          {type: follower, attack_ms: 125, release_ms: 125}
  highest:       {type: summary, statistic: max}
  max_level:     {type: formula, expr: "max(10 * log10(x) + a, -200)", a: $calibration_db, kind: level, unit: dB(A)}
  lafmax:        {type: sink}

  c_weighted:    {type: weighting, curve: c}
  c_peak:        {type: summary, statistic: peak}
  c_level:       {type: formula, expr: "max(20 * log10(x) + a, -200)", a: $calibration_db, kind: level, unit: dB(C)}
  lcpeak:        {type: sink}

  readings:      {type: resample, rate: 100, method: hold}
  fast_level:    {type: formula, expr: "max(10 * log10(x) + a, -200)", a: $calibration_db, kind: level, unit: dB(A)}
  background:    {type: summary, statistic: percentile, percent: 10}
  la90:          {type: sink}

  thirds:        {type: filter_bank, per_octave: 3}
  band_rms:      {type: summary, statistic: rms}
  band_levels:   {type: formula, expr: "max(20 * log10(x) + a, -200)", a: $calibration_db, kind: level, unit: dB SPL}
  third_octaves: {type: sink}
  laf:           {type: sink}

connections:
  - in -> a_weighted -> a_rms -> a_level -> laeq
  - a_weighted -> a_power -> fast -> highest -> max_level -> lafmax
  - in -> c_weighted -> c_peak -> c_level -> lcpeak
  - fast -> readings -> fast_level -> laf
  - fast_level -> background -> la90
  - in -> thirds -> band_rms -> band_levels -> third_octaves

# earflow run zwicker -i fan.wav --set calibration_db=94
#
# For each channel it prints n5, the loudness that is exceeded 5% of the time; peak, the highest; and
# sharpness, the mean over the time in which there is at least 0.1 sone. -o loudness=FILE.csv and
# -o specific=FILE.png write the loudness over time.
version: 1
description: Loudness in sone after ISO 532-1, and sharpness

parameters:
  field:          free
  calibration_db: 100

nodes:
  in:         {type: source}
  model:      {type: zwicker, field: $field, calibration_db: $calibration_db}
  exceeded:   {type: summary, statistic: percentile, percent: 95}
  highest:    {type: summary, statistic: max}
  all_acums:  {type: summary, statistic: sum}
  is_heard:   {type: formula, expr: x > 0}
  heard:      {type: summary, statistic: sum}
  mean:       {type: formula, expr: "x / max(y, 1)", kind: plain, unit: acum}
  n5:         {type: sink}
  peak:       {type: sink}
  sharpness:  {type: sink}
  loudness:   {type: sink}
  specific:   {type: sink}

connections:
  - in -> model
  - model.loudness -> exceeded -> n5
  - model.loudness -> highest -> peak
  - model.sharpness -> all_acums -> mean -> sharpness
  - model.sharpness -> is_heard -> heard -> mean.y
  - model.loudness -> loudness
  - model.specific -> specific

# earflow run mix_at_snr -i speech=speech.wav -i noise=noise.wav -o noisy.wav --set snr_db=5
#
# The speech keeps its level, rate and length. The noise is cut to that length, and a shorter one is
# refused. The ratio is that of the mean powers over all channels and all of that time, pauses included.
# If either is silent, no noise is added.
version: 1
description: Speech in noise at a signal-to-noise ratio

parameters:
  snr_db: {default: 0, range: [-100, 100], unit: dB, help: How far the speech is above the noise.}

nodes:
  speech:          {type: source}
  noise:           {type: source}
  resampled_noise: {type: resample, rate: input}
  cut:             {type: formula, expr: y, length: x}
  speech_powers:   {type: formula, expr: x^2}
  speech_means:    {type: summary}
  speech_power:    {type: downmix}
  noise_powers:    {type: formula, expr: x^2}
  noise_means:     {type: summary}
  noise_power:     {type: downmix}
  factor:          {type: formula, expr: "if(y > 0, sqrt(x / y) / 10^(a / 20), 0)", a: $snr_db, kind: plain}
  mix:             {type: formula, expr: x + y * z}
  out:             {type: sink}

connections:
  - speech -> mix -> out
  - speech -> cut -> mix.y
  - noise -> resampled_noise -> cut.y
  - speech -> speech_powers -> speech_means -> speech_power -> factor -> mix.z
  - cut -> noise_powers -> noise_means -> noise_power -> factor.y

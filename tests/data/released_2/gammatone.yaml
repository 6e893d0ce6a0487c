# earflow run gammatone -i speech.wav -o bands.npy
#
# Try --set bank.bands=32, --set bank.output=envelope, or --set 'bank.frequencies=[500, 1000]'.
# `earflow nodes gammatone_bank` lists every parameter.
version: 1
description: Split audio into 64 gammatone bands, evenly spaced on the ERB scale

nodes:
  in:   {type: source}
  bank: {type: gammatone_bank}
  out:  {type: sink}

connections:
  - in -> bank -> out

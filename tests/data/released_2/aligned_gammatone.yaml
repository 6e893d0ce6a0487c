# earflow run aligned_gammatone -i click.wav -o bands.npy
#
# Low bands answer later than high ones. Here each waits for the slowest, so a click is a vertical
# line. On files that latency is trimmed.
version: 1
description: 64 gammatone bands whose envelopes and carriers all peak at the same moment

nodes:
  in:   {type: source}
  bank: {type: gammatone_bank, align: peaks}
  out:  {type: sink}

connections:
  - in -> bank -> out

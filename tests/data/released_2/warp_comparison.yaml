# earflow response warp_comparison --rate 44100 -o comparison.svg
#
# The KEMAR measurements are by Gardner and Martin, MIT Media Lab, 1994.
version: 1
description: A left ear's response, and fits of order 30 by plain and by warped Prony

nodes:
  in:         {type: source}
  mono:       {type: downmix}
  measured:   &side {type: convolver, file: "@EARFLOW_KEMAR@", azimuth: 90}
  plain_fit:  {<<: *side, type: warp_design, fit: prony, order: 30, lambda: 0}
  warped_fit: {<<: *side, type: warp_design, fit: prony, order: 30, lambda: 0.7364}
  left_1:     &left {type: select, channels: [0]}
  left_2:     *left
  left_3:     *left
  original:   {type: sink}
  prony:      {type: sink}
  warped:     {type: sink}

connections:
  - in -> mono
  - mono -> measured -> left_1 -> original
  - mono -> plain_fit -> left_2 -> prony
  - mono -> warped_fit -> left_3 -> warped

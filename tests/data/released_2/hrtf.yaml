# earflow run hrtf -i speech.wav -o headphones.wav --set hrtf.azimuth=-60
#
# Azimuth runs counter-clockwise: 90 is left. --set hrtf.file=mine.sofa uses another head.
# The KEMAR measurements are by Gardner and Martin, MIT Media Lab, 1994.
version: 1
description: Place a sound around the head, for headphones

nodes:
  in:   {type: source}
  mono: {type: downmix}
  hrtf: {type: warp_design, file: "@EARFLOW_KEMAR@"}
  out:  {type: sink}

connections:
  - in -> mono -> hrtf -> out

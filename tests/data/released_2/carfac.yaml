# earflow run carfac -i speech.wav -o nap.npy
#
# The output is the neural activity pattern. For the basilar membrane's motion, write ear.bm -> out.
# Try --set ear.ohc_health=0.5 for a damaged ear.
version: 1
description: Lyon's nonlinear cochlea, CARFAC version 2

nodes:
  in:  {type: source}
  ear: {type: carfac}
  out: {type: sink}

connections:
  - in -> ear -> out

# earflow run stoi -i clean=speech.wav -i processed=noisy.wav
#
# The two must be in step, since a delay lowers the scores. Their levels do not matter.
version: 1
description: How intelligible processed speech is to a normal ear, as STOI and ESTOI

nodes:
  clean:     {type: source}
  processed: {type: source}
  score:     {type: stoi}
  stoi:      {type: sink}
  estoi:     {type: sink}

connections:
  - clean -> score.clean
  - processed -> score.processed
  - score.stoi -> stoi
  - score.estoi -> estoi

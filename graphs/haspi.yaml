# earflow run haspi -i clean=speech.wav -i processed=aided.wav --set 'audiogram={250: 20, 4000: 55}'
#
# The levels matter: the clean speech should be near 65 dB SPL, and the processed one as the ear gets it.
version: 1
description: How intelligible processed speech is with a hearing loss, as HASPI 2

parameters:
  audiogram:       0
  audiogram_right: same
  calibration_db:  100
  seed:            1

nodes:
  clean:     {type: source}
  processed: {type: source}
  score:
    type:            haspi
    audiogram:       $audiogram
    audiogram_right: $audiogram_right
    calibration_db:  $calibration_db
    seed:            $seed
  haspi:     {type: sink}

connections:
  - clean -> score.clean
  - processed -> score.processed
  - score -> haspi

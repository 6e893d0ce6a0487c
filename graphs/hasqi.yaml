# earflow run hasqi -i clean=speech.wav -i processed=aided.wav --set 'audiogram={250: 20, 4000: 55}'
#
# The levels matter: the clean speech should be near 65 dB SPL, and the processed one as the ear gets it.
version: 1
description: How good processed speech sounds with a hearing loss, as HASQI 2

parameters:
  audiogram:       0
  audiogram_right: same
  calibration_db:  100
  seed:            1
  equalise:        true

nodes:
  clean:     {type: source}
  processed: {type: source}
  score:
    type:            hasqi
    audiogram:       $audiogram
    audiogram_right: $audiogram_right
    calibration_db:  $calibration_db
    seed:            $seed
    equalise:        $equalise
  hasqi:     {type: sink}

connections:
  - clean -> score.clean
  - processed -> score.processed
  - score -> hasqi

# earflow run haaqi -i clean=music.wav -i processed=aided.wav --set 'audiogram={250: 20, 4000: 55}'
#
# The levels matter: the clean music should be near 65 dB SPL, and the processed one as the ear gets it.
version: 1
description: How good processed music sounds with a hearing loss, as HAAQI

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
    type:            haaqi
    audiogram:       $audiogram
    audiogram_right: $audiogram_right
    calibration_db:  $calibration_db
    seed:            $seed
    equalise:        $equalise
  haaqi:     {type: sink}

connections:
  - clean -> score.clean
  - processed -> score.processed
  - score -> haaqi

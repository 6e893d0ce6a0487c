# Which of the shipped nodes helps with a fault that the framework finds. The framework knows no
# node type, so it ends its messages with these words. @ stands for a value.
rates_differ: "put a node {type: resample, rate: @} after the latter"
rate_unfit: add a resample to change it
levels_unfit: "for amplitudes, give the frame_energy that made them 'scale: rms'"
input_taken: join signals with a sum or a merge
bands_unfit: a sum adds up the bands
bands_missing: use the graph cochleagram, or add a gammatone_bank
bands_differ: "for bands that can be compared, start the graph with a resample, or give a gammatone bank a 'high'"
too_wide: pick some with a select
length_missing: "give the generator before it a number of 'seconds'"
summary_missing: put a summary node before a sink
columns_differ: for one set of columns, include the graph in one that starts with a downmix and a resample
sofa_as_input: a SOFA file goes into a convolver

# For the type that adds the most latency to a live graph.
late_resample: "'method: polyphase' has far less latency than soxr"

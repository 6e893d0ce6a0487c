plugins: [build/tremolo.so]

nodes:
  in: {type: source}
  tremolo: {type: tremolo, depth: 0.8}
  out: {type: sink}

connections:
  - in -> tremolo -> out

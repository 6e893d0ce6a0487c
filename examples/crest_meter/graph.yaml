plugins: [build/crest_meter.so]

nodes:
  in: {type: source}
  node: {type: crest_meter}
  out: {type: sink}

connections:
  - in -> node -> out

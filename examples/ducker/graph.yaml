plugins: [build/ducker.so]

nodes:
  music: {type: source}
  voice: {type: source}
  node: {type: ducker}
  out: {type: sink}

connections:
  - music -> node -> out
  - voice -> node.key

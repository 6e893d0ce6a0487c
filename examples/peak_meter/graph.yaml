plugins: [build/peak_meter.so]

nodes:
  in: {type: source}
  node: {type: peak_meter, frames: 480}
  out: {type: sink}

connections:
  - in -> node -> out

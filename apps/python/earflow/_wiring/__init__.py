"""From wires, and the nodes that are called on them, to the document of a graph."""

"""`pixelnode replay`: a capture file read, its show picked out, and played to one node."""

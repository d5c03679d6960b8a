"""`pixelnode replay`: a capture file read, its lighting packets picked out, and played to one node."""

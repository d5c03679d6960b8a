"""From datagrams to whole frames. Everything here takes the time as an argument and owns no socket."""

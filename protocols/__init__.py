"""Art-Net, sACN and DDP: bytes in, typed packets out, and back. No socket, no clock."""

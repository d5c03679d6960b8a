"""Art-Net, sACN and DDP as sources."""

"""What `pixelnode setup` would change on a board or its SD card, worked out before anything is written."""

"""Where each pixel stands in the display. x counts to the right, and y downwards."""

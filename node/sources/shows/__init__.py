"""What the node plays itself: sequences, playlists and the schedule, with their audio and MultiSync."""

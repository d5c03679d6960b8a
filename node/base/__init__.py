"""What every room needs: errors, wording, files and sockets."""

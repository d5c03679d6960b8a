"""The sockets and timers around reception, on a network whose links come and go."""

# One node on a board: docker compose -f docker/compose.yaml up -d --build
services:
  node:
    image: pixelnode
    build:
      context: ..
      dockerfile: docker/Dockerfile
    network_mode: host # multicast and broadcast do not cross Docker's bridge
    restart: unless-stopped
    read_only: true
    cap_drop: [ALL]
    cap_add: [NET_BIND_SERVICE]
    security_opt: ["no-new-privileges:true"]
    environment:
      - PIXELNODE_ACCESS_CODE
    volumes:
      - data:/data
      # All of it, so that an adapter may be missing now or plugged in again later. The rules below say which open.
      - /dev:/dev:ro
    tmpfs: [/dev/shm]
    device_cgroup_rules:
      - c 153:* rw # spidev
      - c 189:* rw # USB, for FTDI
      - c 188:* rw # ttyUSB
      - c 166:* rw # ttyACM
      - c 204:* rw # ttyAMA
    group_add:
      - "20" # dialout
      - "46" # plugdev, as in config/60-pixelnode.rules
      - "${SPI_GID:-5568}" # on Raspberry Pi OS, the number of the group spi
    logging:
      driver: json-file
      options: { max-size: 1m, max-file: "3" }

volumes:
  data:

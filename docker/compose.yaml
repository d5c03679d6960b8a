# One node on a board: docker compose -f docker/compose.yaml up -d --build
services:
  node:
    image: pixelnode
    build:
      context: ..
      dockerfile: docker/Dockerfile
      args:
        AUDIO: ${AUDIO:-no}
    network_mode: host # multicast and broadcast do not cross Docker's bridge
    restart: unless-stopped
    read_only: true
    cap_drop: [ALL]
    # For port 80. With no-new-privileges, Docker before version 24 would take it away again.
    cap_add: [NET_BIND_SERVICE]
    environment:
      - PIXELNODE_ACCESS_CODE
      - PIXELNODE_MQTT_PASSWORD
    volumes:
      - data:/data
      # All of it, so that an adapter may be missing now or plugged in again later. The rules below say which open.
      - /dev:/dev:ro
      - ${PI_CONFIG:-/dev/null}:/boot/firmware/config.txt:ro # for a Pi's SPI clock
    tmpfs: [/dev/shm]
    device_cgroup_rules:
      - c 153:* rw # spidev
      - c 189:* rw # USB, for FTDI
      - c 188:* rw # ttyUSB
      - c 166:* rw # ttyACM
      - c 204:* rw # ttyAMA
      - c 4:* rw # ttyS
      - c 116:* rw # sound cards
      - c ${GPIO_MAJOR:-254}:* rw # gpiochip, for buttons; the number is in /proc/devices
    devices:
      - ${PIO_DEVICE:-/dev/null} # /dev/pio0 on a Pi 5: by name, as its major number may change at each boot
    group_add:
      - "20" # dialout
      - "29" # audio
      - "46" # plugdev, as in config/60-pixelnode.rules
      - "${SPI_GID:-5568}" # on Raspberry Pi OS, the number of the group spi
      - "${GPIO_GID:-5569}" # and of the group gpio
    logging:
      driver: json-file
      options: { max-size: 1m, max-file: "3" }

volumes:
  data:

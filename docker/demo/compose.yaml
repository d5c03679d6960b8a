# Three virtual nodes that share one picture, on a network that leads nowhere:
#   docker compose -f docker/demo/compose.yaml up --build
# On a Linux host their consoles are at http://10.213.77.11, .12 and .13, with the access code DEMO.
x-container: &container
  image: pixelnode
  read_only: true
  cap_drop: [ALL]
  cap_add: [NET_BIND_SERVICE]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  environment: { PIXELNODE_ACCESS_CODE: DEMO }

services:
  left:
    <<: *container
    build: { context: ../.., dockerfile: docker/Dockerfile }
    volumes: ["left:/data", "./left.toml:/etc/pixelnode/first-start.toml:ro"]
    networks: { show: { ipv4_address: 10.213.77.11 } }
  centre:
    <<: *container
    volumes: ["centre:/data", "./centre.toml:/etc/pixelnode/first-start.toml:ro"]
    networks: { show: { ipv4_address: 10.213.77.12 } }
  right:
    <<: *container
    volumes: ["right:/data", "./right.toml:/etc/pixelnode/first-start.toml:ro"]
    networks: { show: { ipv4_address: 10.213.77.13 } }
  sender:
    <<: *container
    command: send 10.213.77.11 --multicast --pixels 1020 --seconds 86400
    healthcheck: { disable: true }
    networks: { show: { ipv4_address: 10.213.77.10 } }

networks:
  show:
    internal: true
    ipam: { config: [{ subnet: 10.213.77.0/24 }] }

volumes:
  left:
  centre:
  right:

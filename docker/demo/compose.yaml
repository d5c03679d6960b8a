# Three virtual nodes that share one multicast picture:
#   docker compose -f docker/demo/compose.yaml up --build
# Their web UIs are at http://localhost:8081, 8082 and 8083, with the access code DEMO.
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
    ports: ["127.0.0.1:8081:80"]
  centre:
    <<: *container
    volumes: ["centre:/data", "./centre.toml:/etc/pixelnode/first-start.toml:ro"]
    ports: ["127.0.0.1:8082:80"]
  right:
    <<: *container
    volumes: ["right:/data", "./right.toml:/etc/pixelnode/first-start.toml:ro"]
    ports: ["127.0.0.1:8083:80"]
  sender:
    <<: *container
    command: send left --multicast --pixels 1020 --seconds 86400
    depends_on: [left]
    healthcheck: { disable: true }

volumes:
  left:
  centre:
  right:

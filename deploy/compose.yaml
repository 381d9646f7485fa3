# FLORA_TOKEN=... docker compose -f deploy/compose.yaml up --detach
name: flora-store

services:
  flora-store:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    image: flora-store
    # Other containers reach the service by its name, so that name is admitted.
    command: [serve, --host, 0.0.0.0, --allow-host, flora-store, --every, 10m]
    environment:
      FLORA_TOKEN: ${FLORA_TOKEN:?set FLORA_TOKEN to a long random string}
    ports:
      - "127.0.0.1:7878:7878"
    volumes:
      - data:/data
      - ${FLORA_SOURCES:-../examples}:/sources:ro
    restart: unless-stopped
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    ulimits:
      nofile: 65536

volumes:
  data:

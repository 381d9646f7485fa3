# docker compose -f deploy/cluster.compose.yaml run --rm flora-store \
#     sync /sources/library.ttl /sources/encyclopedia.ttl --cluster tcp://scheduler:8786
name: flora-store-cluster

x-image: &image
  build:
    context: ..
    dockerfile: deploy/Dockerfile
    args:
      EXTRAS: ${FLORA_EXTRAS:-[dask]}
  image: flora-store-cluster
  # The image's own check is for `serve`.
  healthcheck:
    disable: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

# Whoever reaches a Dask port can run code on the cluster, so none is published.
services:
  scheduler:
    <<: *image
    entrypoint: [dask, scheduler, --port, "8786", --no-dashboard]
    restart: unless-stopped

  worker:
    <<: *image
    # One process for all of a machine's cores: kernels release the GIL, and each process copies the arrays.
    entrypoint: [dask, worker, "tcp://scheduler:8786", --nworkers, "1", --no-dashboard]
    depends_on: [scheduler]
    deploy:
      replicas: ${FLORA_WORKERS:-2}
    volumes:
      - ${FLORA_SOURCES:-../examples}:/sources:ro
    restart: unless-stopped

  flora-store:
    <<: *image
    profiles: [command]
    command: [status]
    depends_on: [worker]
    volumes:
      - data:/data
      - ${FLORA_SOURCES:-../examples}:/sources:ro
    ulimits:
      nofile: 65536

volumes:
  data:

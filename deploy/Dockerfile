# From the repository's root: docker build -f deploy/Dockerfile -t flora-store .
FROM python:3.12-slim AS build
# Such as "[embeddings]" or "[dask]".
ARG EXTRAS=""
COPY . /src
RUN python -m venv /opt/flora-store \
    && /opt/flora-store/bin/pip install --no-cache-dir "/src${EXTRAS}"

FROM python:3.12-slim
COPY --from=build /opt/flora-store /opt/flora-store
COPY examples /opt/flora-store/examples
# Numba uses a cache only where it may write, so the cache belongs to the user who runs the service.
ENV PATH=/opt/flora-store/bin:$PATH \
    FLORA_STORE=/data/store \
    NUMBA_CACHE_DIR=/var/cache/flora-store
RUN useradd --uid 10001 --create-home flora \
    && install -d -o flora -g flora /data /var/cache/flora-store
USER 10001
WORKDIR /data

# Compile the kernels, by aligning the examples.
RUN flora-store sync --store /tmp/first-run \
        /opt/flora-store/examples/library.ttl /opt/flora-store/examples/encyclopedia.ttl \
    && rm -r /tmp/first-run

VOLUME /data
EXPOSE 7878
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 7878, timeout=4); c.request('GET', '/health'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["flora-store"]
# This starts only with $FLORA_TOKEN set, or with --read-only added.
CMD ["serve", "--host", "0.0.0.0"]

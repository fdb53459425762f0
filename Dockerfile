FROM debian:bookworm-slim AS build
WORKDIR /source
COPY deploy/packages.sh deploy/
RUN deploy/packages.sh build deb
COPY . .
RUN make deb && mv build/locusd_*.deb /locusd.deb

FROM debian:bookworm-slim
COPY --from=build /locusd.deb /tmp/
RUN apt-get update \
    && apt-get install -y --no-install-recommends /tmp/locusd.deb \
    && rm -rf /tmp/locusd.deb /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --home-dir /data locusd \
    && install -d -o locusd -g locusd /data

# It listens beyond loopback, so it starts only when given LOCUSD_TOKEN or --no-auth.
ENV LOCUSD_LISTEN=0.0.0.0:8080 LOCUSD_STORE=/data/locusd.db
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s CMD ["locusd", "health"]
ENTRYPOINT ["locusd"]

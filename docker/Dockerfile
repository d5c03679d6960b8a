# From the project's root: docker build -f docker/Dockerfile -t pixelnode .

# Debian 13 for the board. To cross-compile, BUILD_BASE is the same release for the machine that builds.
ARG BASE=debian:trixie-slim
ARG BUILD_BASE=$BASE

FROM $BUILD_BASE AS build
ARG DEBIAN_FRONTEND=noninteractive
RUN apt-get update -qq \
 && apt-get install -qq --no-install-recommends ca-certificates cargo gcc libc6-dev python3-venv >/dev/null \
 && python3 -m venv /tools
WORKDIR /source
COPY constraints.txt ./
RUN /tools/bin/pip install --quiet -c constraints.txt maturin
# amd64 or arm64. BuildKit sets it.
ARG TARGETARCH
RUN set -e; native=$(dpkg --print-architecture); arch=${TARGETARCH:-$native}; \
    dpkg --add-architecture $arch; \
    case $arch in amd64) echo x86_64;; arm64) echo aarch64;; *) echo "Build for amd64 or arm64." >&2; exit 1;; esac >/cpu; \
    if [ $arch != $native ]; then \
        apt-get update -qq; \
        apt-get install -qq --no-install-recommends gcc-$(tr _ - </cpu)-linux-gnu libc6-dev-$arch-cross \
            libstd-rust-dev:$arch >/dev/null; \
    fi
COPY . .
# Cargo's profile: see encoder/Cargo.toml.
ARG PROFILE=release
RUN set -e; cpu=$(cat /cpu); \
    RUSTFLAGS=-Clinker=$cpu-linux-gnu-gcc /tools/bin/maturin build --quiet --profile $PROFILE \
        --target $cpu-unknown-linux-gnu --out /wheel; \
    /tools/bin/pip --python /usr/bin/python3 install --quiet --root-user-action ignore -c constraints.txt \
        --target /opt/pixelnode --only-binary :all: --platform manylinux2014_$cpu \
        $(seq -f "--platform manylinux_2_%g_$cpu" 17 41) /wheel/*.whl

FROM $BASE
# With yes, it has mpv, to play a sequence's audio.
ARG AUDIO=no
# The capability is for port 80. Docker gives a user that is not root none but a file's.
RUN case $AUDIO in yes) player=mpv;; no) player=;; *) echo "AUDIO is yes or no." >&2; exit 1;; esac \
 && apt-get update -qq \
 && DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends libcap2-bin libusb-1.0-0 python3 \
        $player >/dev/null \
 && rm -rf /var/lib/apt/lists/* /var/cache/apt \
 && setcap cap_net_bind_service=ep "$(readlink -f /usr/bin/python3)" \
 && useradd --uid 5568 --home-dir /data --no-create-home --shell /usr/sbin/nologin pixelnode \
 && install -d -o pixelnode -g pixelnode /data
COPY --from=build /opt/pixelnode /opt/pixelnode
COPY docker/first-start.toml /etc/pixelnode/
ENV PATH=/opt/pixelnode/bin:$PATH PYTHONPATH=/opt/pixelnode STATE_DIRECTORY=/data PIXELNODE_HEARTBEAT=/dev/shm/pixelnode-alive
USER 5568:5568
WORKDIR /data
VOLUME /data
EXPOSE 80 4048/udp 5568/udp 6454/udp
# A file's age, so that a small board does not start a second Python in mid-show, and web.port may be any.
HEALTHCHECK --interval=10s --start-period=30s CMD find "$PIXELNODE_HEARTBEAT" -newermt '-10 seconds' | grep -q .
ENTRYPOINT ["pixelnode"]
CMD ["run", "/data/node.toml", "--create", "/etc/pixelnode/first-start.toml"]

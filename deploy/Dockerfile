# From the repository's root: docker build -f deploy/Dockerfile -t barometer .
# Add --target cuda for NVIDIA cards.

ARG BUILD_IMAGE=rust:1.95-slim-bookworm
ARG PYTHON_IMAGE=python:3.13-slim-bookworm
# Any image whose glibc is as new as BUILD_IMAGE's, with libgcc, and libstdc++ for cuda. It needs no shell.
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${BUILD_IMAGE} AS build
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/src/target \
    cargo build --release --locked \
    && install -D --strip target/release/barometer /out/barometer \
    && cp /etc/ssl/certs/ca-certificates.crt /out/

FROM ${PYTHON_IMAGE} AS nvrtc
RUN pip install --no-cache-dir --no-deps --target /out nvidia-cuda-nvrtc-cu12==12.9.86

FROM ${RUNTIME_IMAGE} AS common
COPY --from=build /out/barometer /usr/local/bin/barometer
# For a NATS broker behind TLS.
COPY --from=build /out/ca-certificates.crt /etc/ssl/certs/ca-certificates.crt
ENV BAROMETER_LISTEN=0.0.0.0:8750 \
    BAROMETER_LOG_FORMAT=json
USER 65532:65532
EXPOSE 8750
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s CMD ["/usr/local/bin/barometer", "health"]
ENTRYPOINT ["/usr/local/bin/barometer"]

# The container runtime brings the driver. Kernels are compiled by NVRTC, so no toolkit is needed.
FROM common AS cuda
COPY --from=nvrtc /out/nvidia/cuda_nvrtc/lib/libnvrtc.so.12 /out/nvidia/cuda_nvrtc/lib/libnvrtc-builtins.so.12.9 /opt/nvrtc/
COPY --from=nvrtc /out/nvidia_cuda_nvrtc_cu12-12.9.86.dist-info/ /opt/nvrtc/about/
ENV LD_LIBRARY_PATH=/opt/nvrtc:/usr/local/nvidia/lib64 \
    NVIDIA_DRIVER_CAPABILITIES=compute,utility

# Last, so that it is the default target.
FROM common AS runtime

ARG BASE=debian:bookworm-slim

FROM ${BASE} AS runtime
# As process 1, Python would ignore a SIGTERM that came while its models load. Under tini it does not.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends ca-certificates python3 tini \
    && rm -rf /var/lib/apt/lists/*
# Numba keys its cache by the processor. Kernels built for a generic one load on every node.
ENV PATH=/opt/trunkline/bin:$PATH \
    NUMBA_CPU_NAME=generic \
    TRUNKLINE_MODELS_DIR=/opt/trunkline/models

FROM runtime AS build
ARG PIP_CERT
ARG PIP_INDEX_URL
RUN apt-get update \
    && apt-get install --yes --no-install-recommends python3-venv \
    && rm -rf /var/lib/apt/lists/* \
    && python3 -m venv /opt/trunkline
WORKDIR /source
COPY pyproject.toml constraints.txt ./
RUN python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"], sep="\n")' > requirements.txt \
    && pip install --no-cache-dir --constraint constraints.txt --requirement requirements.txt
COPY . .
RUN pip install --no-cache-dir --no-deps . \
    && trunkline models pull \
    && python -m scripts.compile_kernels
# Whisper models to build in, with spaces between.
ARG TRANSCRIBERS=""
RUN for name in $TRANSCRIBERS; do \
        pip install --no-cache-dir --constraint constraints.txt ".[whisper]" \
        && trunkline models pull "$name" || exit; \
    done

FROM runtime
COPY --from=build /opt/trunkline /opt/trunkline
ENV TRUNKLINE_HOST=0.0.0.0 \
    MPLCONFIGDIR=/tmp/matplotlib
USER 10001:10001
EXPOSE 50051
ENTRYPOINT ["tini", "-s", "--", "trunkline"]
CMD ["serve"]

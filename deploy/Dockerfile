# One image for the Prefect server and the worker. From the repository's root:
#
#     docker build --file deploy/Dockerfile --tag macrorisk .
FROM python:3.11-slim

COPY pyproject.toml constraints.txt README.md /source/
COPY macrorisk /source/macrorisk
COPY storage /source/storage
COPY tasks /source/tasks
COPY flows /source/flows
COPY cli /source/cli
RUN pip install --no-cache-dir --constraint /source/constraints.txt "/source[dask,s3]" \
    && rm -r /source \
    && useradd --create-home macrorisk \
    && install --directory --owner macrorisk /data
COPY deploy/prefect.yaml deploy/start-worker.sh /deploy/

# The installed packages are read-only for this user, and both numba and the UI write files.
ENV NUMBA_CACHE_DIR=/home/macrorisk/numba \
    PREFECT_SERVER_UI_STATIC_DIRECTORY=/home/macrorisk/ui \
    PREFECT_SERVER_ANALYTICS_ENABLED=false \
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY=false \
    DO_NOT_TRACK=1 \
    OPENBLAS_NUM_THREADS=1 \
    OMP_NUM_THREADS=1
USER macrorisk
WORKDIR /data
CMD ["sh", "/deploy/start-worker.sh"]

#!/bin/sh
# Register the work pool and the deployments with the server at PREFECT_API_URL, and run them.
set -eu
: "${PREFECT_API_URL:?set it to the address of the Prefect server}"

prefect work-pool inspect macrorisk >/dev/null 2>&1 ||
    prefect --no-prompt work-pool create macrorisk --type process
prefect --no-prompt deploy --all --prefect-file "$(dirname "$0")/prefect.yaml"
# One at a time, so that runs missed in downtime are made up oldest first.
exec prefect --no-prompt worker start --pool macrorisk --type process --limit 1 \
    --install-policy never

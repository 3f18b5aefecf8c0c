#!/bin/sh
# Register the work pool and the deployments with the server at PREFECT_API_URL, and run them.
set -eu
: "${PREFECT_API_URL:?set it to the address of the Prefect server}"

export DO_NOT_TRACK=1 PREFECT_SERVER_ANALYTICS_ENABLED=false \
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY=false
# Prefect's own commands send even loopback through a proxy, and fail on `[::1]` or an IPv6 range
# in the list of exceptions. They read no_proxy alone, whereas the downloads read both spellings.
# With no such variable nothing is set, as on macOS that would switch off the system's proxy.
listed="${no_proxy-},${NO_PROXY-}"
if env | grep -Eiq '^(https?|all|no)_proxy=.' && [ "${no_proxy:-${NO_PROXY-}}" != "*" ]; then
    plain=$(echo "$listed" | tr ',; ' '\n\n\n' | grep -Ev '^$|\[|:.*:' | tr '\n' ,)
    export NO_PROXY="$listed" no_proxy="${plain}localhost,127.0.0.1,::1"
fi

prefect work-pool inspect macrorisk >/dev/null 2>&1 ||
    prefect --no-prompt work-pool create macrorisk --type process
prefect --no-prompt deploy --all --prefect-file "$(dirname "$0")/prefect.yaml"
# One at a time, so that runs missed in downtime are made up oldest first.
exec prefect --no-prompt worker start --pool macrorisk --type process --limit 1 \
    --install-policy never

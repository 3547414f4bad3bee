#!/bin/sh
# Posts the first map, waits for it, prints its result and saves map.png.
# FNVI_URL and FNVI_API_KEY select a shared service.
set -eu
url=${FNVI_URL:-http://127.0.0.1:5080}
call() { curl --silent --show-error --fail-with-body --retry 5 -H "Authorization: Bearer ${FNVI_API_KEY:-}" "$@"; }

# With a key of its own, the post is safe to retry.
answer=$(call "$url/v1/grids" -H "Idempotency-Key: curl-$(date +%s)-$$" -H 'Content-Type: application/json' \
  --data-binary "@$(dirname "$0")/map-2d.json") || { echo "$answer" >&2; exit 1; }
job="$url/v1/jobs/$(echo "$answer" | cut -d'"' -f4)"

until echo "$answer" | grep -q '"done":true'; do answer=$(call "$job?wait=60"); done
call "$job/result"
call "$job/files/map.png" --output map.png

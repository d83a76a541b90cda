#!/bin/sh
# A compute, a file, a sweep, an error and a feed with curl.
# Usage: sh tour.sh [URL]
set -eu
server=${1:-http://localhost:8750}
bars=$(dirname "$0")/../../../samples/bars.csv

echo '# JSON in and out'
curl -sS --fail-with-body "$server/v1/compute" -d '{"data": {"close": [10, 12, 11, 15]}, "indicators": ["sma(2)"]}'
echo

echo '# A file in, CSV out'
curl -sS --fail-with-body -H 'Accept: text/csv' --data-binary "@$bars" \
    "$server/v1/compute?indicator=sma(20)&tail=2"

echo '# A sweep, ranked'
curl -sS --fail-with-body -H 'Accept: text/csv' --data-binary "@$bars" \
    "$server/v1/sweep?indicator=mom&grid=period=5:50:5&summary=max&sort_by=-value.max&top=2"

echo '# An error'
curl -sS "$server/v1/compute?indicator=smaa(2)" -d '{"close": [1]}'
echo

echo '# A feed: publish, follow it to its first values, and delete it'
feed=$server/v1/feeds/tour-$$
curl -sS --fail-with-body "$feed" -d '{"bars": {"close": [10, 12, 11, 15]}}'
echo
curl -sN "$feed/values?indicator=sma(2)" | {
    grep -m 1 '^data:'
    curl -sS --fail-with-body -X DELETE "$feed"
    cat > /dev/null
}

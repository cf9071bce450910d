#!/usr/bin/env bash
# Redraws the plots of docs/error-rates.md, and writes the counts beside them.
# It needs `fecund` on the PATH. Give it the names of some plots to draw only those.
set -euo pipefail
cd "$(dirname "$0")"
wanted=" $* "

draw() {
    local name=$1
    shift
    [[ $wanted == '  ' || $wanted == *" $name "* ]] || return 0
    fecund simulate "$@" --bound hard --frames 2e5 --failures 30 --plot "$name.svg" >"$name.txt"
}

any=accept=any

draw assignments -c rs:n=15,k=11 --channel awgn --at 3:8.5:0.5 \
    -d kv:$any -d kv:assign=gauss,$any -d kv:assign=chernoff,$any \
    -d abp:check=bm+kv,inner=5,outer=1,$any -d ml:$any --bound condition6

draw iterations -c rs:n=15,k=11 --channel awgn --at 3:8.5:0.5 \
    -d abp:check=kv,inner=1,outer=1,$any -d abp:check=kv,inner=2,outer=1,$any \
    -d abp:check=kv,inner=5,outer=1,$any -d ml:$any --bound condition4:cost=1000 --bound tsb

draw short -c rs:n=31,k=25 --channel awgn --at 3:8:0.5 \
    -d kv:$any -d abp:inner=20,outer=10,$any -d soft:$any --bound ml --bound tsb

draw long -c rs:n=255,k=239 --channel awgn --at 4.75:7.25:0.25 \
    -d gmd -d chase -d kv -d abp:inner=20,outer=25 -d soft --bound tsb

draw fading -c rs:n=31,k=25 --channel rayleigh-unknown --at 6:22:2 \
    -d kv:$any -d abp:inner=20,outer=10,$any -d soft:$any

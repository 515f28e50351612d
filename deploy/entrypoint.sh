#!/bin/sh
# Runs `ctd` in the image, with the kernels that were compiled when it was built.
set -eu

# Kernels for a named processor, and not the builder's own, load on any host that has AVX2.
# Elsewhere numba finds none that fit, and compiles its own.
if grep -qw avx2 /proc/cpuinfo; then
    export NUMBA_CPU_NAME=x86-64-v3 NUMBA_CPU_FEATURES=
fi

if [ "${1:-}" = compile ]; then
    exec /opt/ctd/bin/python -m app.jobs.warmup
fi

# numba reads a cache only from a folder that it can write to. A read-only root still has /dev/shm.
[ -w "${TMPDIR:-/tmp}" ] || export TMPDIR=/dev/shm
scratch="${TMPDIR:-/tmp}/ctd-$(id -u)"
mkdir -p "$scratch"
cp -Rn /opt/ctd/kernels "$scratch/" 2>/dev/null || true
export NUMBA_CACHE_DIR="$scratch/kernels" MPLCONFIGDIR="$scratch/matplotlib"
exec /opt/ctd/bin/ctd "$@"

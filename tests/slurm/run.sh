#!/bin/bash
# run.sh [SONODROP [PYTEST OPTIONS]]
# Tests the job scripts against a private one-node Slurm, and installs Debian's if there is none.
# The cluster has its own configuration, key and ports, so a site's Slurm is never contacted.

set -euo pipefail
here=$(cd -- "$(dirname -- "${BASH_SOURCE[0]}")" && pwd)
SONODROP=$(realpath -e -- "${1:-$here/../../build/bin/sonodrop}")
shift || true
export SONODROP PATH=$PATH:/usr/sbin:/sbin

missing=()
for need in slurmctld:slurmctld slurmd:slurmd sbatch:slurm-client munged:munge ip:iproute2; do
  command -v "${need%:*}" >/dev/null || missing+=("${need#*:}")
done
if ((${#missing[@]})); then
  if ((EUID != 0)); then
    echo "error: install these first: sudo apt-get install ${missing[*]}" >&2
    exit 2
  fi
  apt-get update
  DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${missing[@]}"
fi

tests=("${SONODROP_PYTHON:-/usr/bin/python3}" -B -m pytest -v -p no:cacheprovider "$here" "$@")

# Slurm listens on the address of the host's name, and srun on every address. In namespaces of
# their own, both mean the loopback. Its second address is there because getaddrinfo, as Slurm
# calls it, resolves nothing on a machine that has only 127.0.0.1.
if unshare --net --uts true 2>/dev/null; then
  exec unshare --net --uts sh -ec 'hostname localhost; ip link set lo up
    ip address add 127.0.0.2/8 dev lo; exec "$@"' sh "${tests[@]}"
fi
exec "${tests[@]}"

#!/bin/bash
# report.sbatch COMMAND...
# Runs one command in the site's environment. submit.sh uses it to collect a study's results.
#SBATCH --job-name=sonodrop-report

set -euo pipefail
# Slurm runs a copy of this file, so its own path says nothing.
: "${SONODROP_JOBSCRIPTS:=$SLURM_SUBMIT_DIR/jobscripts}"
# shellcheck source-path=SCRIPTDIR source=common.sh
source "$SONODROP_JOBSCRIPTS/common.sh"

exec "$@"

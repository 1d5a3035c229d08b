#!/bin/bash
# run.sbatch CASE.toml DIR [OPTIONS OF sonodrop run]
# Runs a case, and requeues itself before each time limit until the run is done. As a task of a
# job array, it runs the case of that index in a sweep, and takes the options of sonodrop sweep.
# submit.sh adds the site's settings to the defaults below.
#SBATCH --job-name=sonodrop
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@300

set -euo pipefail
# Slurm runs a copy of this file, so its own path says nothing.
: "${SONODROP_JOBSCRIPTS:=$SLURM_SUBMIT_DIR/jobscripts}"
# shellcheck source-path=SCRIPTDIR source=common.sh
source "$SONODROP_JOBSCRIPTS/common.sh"

(($# >= 2)) || refuse "usage: run.sbatch CASE.toml DIR [OPTIONS]"
case_file=$1
output=$2
shift 2

if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then
  printf -v folder '%s/case-%04d' "$output" "$SLURM_ARRAY_TASK_ID"
  run_until_done "$folder" sweep "$case_file" --output "$output" --index "$SLURM_ARRAY_TASK_ID" "$@"
else
  run_until_done "$output" run "$case_file" --output "$output" --restart "$@"
fi

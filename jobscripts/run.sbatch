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

# Slurm's warning reaches this shell alone, which passes it on to the ranks.
launcher=''
was_signalled=false
pass_signal_on() {
  was_signalled=true
  if [[ -n $launcher ]]; then kill -USR1 "$launcher" 2>/dev/null || true; fi
}
trap pass_signal_on USR1 TERM

# Slurm runs a copy of this file, so its own path says nothing.
: "${SONODROP_JOBSCRIPTS:=$SLURM_SUBMIT_DIR/jobscripts}"
# shellcheck source-path=SCRIPTDIR source=common.sh
source "$SONODROP_JOBSCRIPTS/common.sh"

# Slurm ends a job with TERM to every process, and KILL after KillWait seconds. On TERM, Open MPI 4's
# mpirun waits twice for its own timeout, by default a second, and then kills the ranks. From
# version 5 the wait is fixed, and Slurm signals the daemons on the other nodes itself.
give_ranks_all_of_kill_wait() {
  local seconds version
  version=$("${LAUNCHER[0]}" --version 2>/dev/null </dev/null) || true
  if [[ $version =~ Open\ MPI\)?\ ([0-9]+) ]] && ((BASH_REMATCH[1] >= 5)); then
    echo "warning: Open MPI ${BASH_REMATCH[1]}'s mpirun kills its ranks within half a second of" \
      "scancel or pre-emption, so expect no checkpoint then. Use LAUNCHER=(srun --mpi=pmix), or" \
      "stop the job with: scancel --batch --signal=USR1 $SLURM_JOB_ID" >&2
    return
  fi
  seconds=$(scontrol show config | awk '$1 == "KillWait" { print $3 }') || true
  [[ $seconds =~ ^[0-9]+$ ]] || seconds=30 # Slurm's default
  export OMPI_MCA_odls_base_sigkill_timeout=$(((seconds + 1) / 2))
}

# Returns the status of `sonodrop ARGUMENTS...` on the job's ranks.
launch() {
  # In the background, because a shell runs no trap while it has a foreground command.
  "${LAUNCHER[@]}" "$SONODROP" "$@" &
  launcher=$!
  if $was_signalled; then pass_signal_on; fi
  # A trap cuts `wait` short. The last `wait` finds the launcher gone, and gives its status.
  while kill -0 "$launcher" 2>/dev/null; do wait "$launcher" || true; done
  local status=0
  wait "$launcher" || status=$?
  launcher=''
  return "$status"
}

requeue() {
  # The plain job id of an array's last task stands for the whole array.
  local job=$SLURM_JOB_ID
  if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID; fi

  # A cancelled job must stay cancelled, and Slurm requeues a pre-empted one itself.
  local state
  state=$(squeue --noheader --states=all --jobs="$job" --format=%T) || state=RUNNING
  if [[ $state != RUNNING ]]; then
    echo "Not requeueing job $job, whose state is $state"
    return
  fi
  if ((${SLURM_RESTART_COUNT:-0} >= MAX_REQUEUES)); then
    echo "error: job $job is not done after $MAX_REQUEUES requeues (MAX_REQUEUES in site.sh)" >&2
    exit 3
  fi
  echo "Requeueing job $job"
  trap 'exit 0' TERM # which is how Slurm ends a job that it has requeued
  for _ in 1 2 3 4 5; do
    scontrol requeue "$job" && return
    sleep 10 # a busy controller drops requests
  done
  exit 3
}

# run_until_done FOLDER ARGUMENTS... launches sonodrop, which writes FOLDER, and requeues the job
# if the run stopped for want of time.
run_until_done() {
  local folder=$1 status=0
  shift
  launch "$@" || status=$?
  if ((status == 0)); then
    if grep -Eqs '^ *"stop_reason": "(signal|max_wall)"' -- "$folder/summary.json"; then requeue; fi
  elif $was_signalled && ((status > 128)); then
    requeue # the signal came before the ranks could catch it
  else
    exit "$status"
  fi
}

(($# >= 2)) || refuse "usage: run.sbatch CASE.toml DIR [OPTIONS]"
case_file=$1
output=$2
shift 2
[[ ${LAUNCHER[0]##*/} == srun ]] || give_ranks_all_of_kill_wait

if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then
  printf -v folder '%s/case-%04d' "$output" "$SLURM_ARRAY_TASK_ID"
  run_until_done "$folder" sweep "$case_file" --output "$output" --index "$SLURM_ARRAY_TASK_ID" "$@"
else
  run_until_done "$output" run "$case_file" --output "$output" --restart "$@"
fi

# shellcheck shell=bash
# What the job scripts share. SONODROP_JOBSCRIPTS must name this folder.

# shellcheck source-path=SCRIPTDIR source=site.sh
source "$SONODROP_JOBSCRIPTS/site.sh"
if [[ -n ${SONODROP_SITE:-} ]]; then
  # shellcheck source=/dev/null
  source "$SONODROP_SITE"
fi
set +u # environment modules read unset variables
load_environment
set -u
export SONODROP_PYTHON=$PYTHON

refuse() {
  printf 'error: %s\n' "$1" >&2
  exit 2
}

# Sets was_signalled, and returns the status of `sonodrop ARGUMENTS...` on the job's ranks.
launch() {
  local launcher='' status
  was_signalled=false
  # Slurm signals this shell alone, and a shell runs no trap while it has a foreground command.
  trap 'was_signalled=true; [[ -z $launcher ]] || kill -USR1 "$launcher" 2>/dev/null || true' \
    USR1 TERM
  "${LAUNCHER[@]}" "$SONODROP" "$@" &
  launcher=$!
  if $was_signalled; then kill -USR1 "$launcher"; fi
  # A trap cuts `wait` short. The last `wait` finds the launcher gone, and gives its status.
  while kill -0 "$launcher" 2>/dev/null; do wait "$launcher" || true; done
  wait "$launcher" && status=0 || status=$?
  launcher=''
  return "$status"
}

requeue() {
  # The plain job id of an array's last task stands for the whole array.
  local job=$SLURM_JOB_ID
  if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID; fi

  # A cancelled job must stay cancelled, and Slurm requeues a pre-empted one itself.
  local state
  state=$(squeue --noheader --jobs="$job" --format=%T) || state=RUNNING
  if [[ $state != RUNNING ]]; then return; fi
  if ((${SLURM_RESTART_COUNT:-0} >= MAX_REQUEUES)); then
    echo "error: job $job is not done after $MAX_REQUEUES requeues (MAX_REQUEUES in site.sh)" >&2
    exit 3
  fi
  echo "Requeueing job $job"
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

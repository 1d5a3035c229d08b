# shellcheck shell=bash disable=SC2034
# Everything that differs between clusters. Edit this file, or put your changes in another and
# name that one in SONODROP_SITE.

# The program: the one built in this checkout, or else the one on PATH.
SONODROP=$SONODROP_JOBSCRIPTS/../build/bin/sonodrop
[[ -x $SONODROP ]] || SONODROP=sonodrop

# A Python with matplotlib, for the plots.
PYTHON=${SONODROP_PYTHON:-/usr/bin/python3}

# For every job, such as (--partition=compute --account=acoustics).
SITE_OPTIONS=()

# The size of a run. Options given to submit.sh take precedence.
RUN_OPTIONS=(--ntasks=2 --time=12:00:00)

# For the runs of a scaling study, which other jobs must not disturb.
SCALING_OPTIONS=(--exclusive --time=00:30:00)

# For the job that draws a sweep or a scaling study.
REPORT_OPTIONS=(--ntasks=1 --time=00:15:00)

# What starts the ranks inside a job. It must pass USR1 on to them, as (mpirun) also does.
LAUNCHER=(srun --mpi=pmix)

# How long before the time limit a run is told to stop. Allow for a step and three checkpoints.
GRACE_SECONDS=300

# A job that has been requeued this often stops, in case it is getting nowhere.
MAX_REQUEUES=200

# Runs on the login node before submitting, and at the start of every job.
load_environment() {
  # module load gcc openmpi petsc hdf5
  export OPENBLAS_NUM_THREADS=1
}

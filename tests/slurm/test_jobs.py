"""The job scripts on a real Slurm. Start these tests with run.sh."""

import csv
import json
import os
import pty
import shlex

import pytest

from conftest import JOBSCRIPTS

CASE = """\
medium = {{ density = 1000, sound_speed = 1480, viscosity = 1e-3 }}
droplet = [{{ radius = 2e-6, density = 1180, sound_speed = 1480, surface_tension = 3.3e-3 }}]
sound = {{ frequency = 2e6, wave = [{{ kind = "standing", amplitude = 1.5e6 }}] }}
domain = {{ size = [12e-6, 12e-6, 12e-6], cells = [20, 20, 20] }}
flow = {{ reproducible = true }}
time = {{ step = {step}, end = {end} }}
"""
STEP = 2.0**-20  # a power of two, so that the steps are the same whatever the end time
ENDLESS = 10**7
CASE_NAME = "my \"case\" & 'co'.toml"
OUTPUT = "out $HOME \"a\" & 'b'"


@pytest.fixture
def work(tmp_path):
    folder = tmp_path / "a \"study\" & it's *"
    folder.mkdir()
    write_case(folder, ENDLESS)
    yield folder
    for log in sorted(folder.glob("slurm-*.out")):  # shown if the test fails
        print(log.name, log.read_text(errors="replace")[-3000:], sep="\n")


def write_case(folder, steps):
    (folder / "new.toml").write_text(CASE.format(step=STEP, end=steps * STEP))
    (folder / "new.toml").replace(folder / CASE_NAME)


def summary(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def rows(path):
    if not path.exists():
        return []
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def wait_for_steps(slurm, folder):
    slurm.wait_until(lambda: len(rows(folder / "droplets.csv")) > 5)


def wait_for_requeue(slurm, job, restarts=1):
    """Holds the job in the queue, once it has put itself back."""
    slurm.wait_until(lambda: int(slurm.job(job)["Restarts"]) >= restarts)
    slurm("scontrol", "hold", job)
    slurm.wait_until(lambda: slurm.job(job)["JobState"] == "PENDING")


def assert_finishes_like_an_unbroken_run(slurm, work, job):
    """The job had no end in sight, so that it was sure to be interrupted. Now it gets one."""
    stopped = summary(work / OUTPUT)
    assert (stopped["status"], stopped["stop_reason"]) == ("interrupted", "signal")
    assert stopped["steps"] > 0
    write_case(work, stopped["steps"] + 20)
    slurm("scontrol", "release", job)
    slurm.drain()
    assert slurm.job(job)["JobState"] == "COMPLETED"

    slurm("mpirun", "-n", 2, os.environ["SONODROP"], "run", CASE_NAME, "--output", "whole",
          cwd=work)
    resumed, whole = summary(work / OUTPUT), summary(work / "whole")
    assert (resumed["status"], resumed["ranks"]) == ("finished", 2)
    assert resumed["droplets"] == whole["droplets"]
    assert rows(work / OUTPUT / "droplets.csv") == rows(work / "whole/droplets.csv")
    assert "Restarting at step" in (work / f"slurm-{job}.out").read_text()


def test_time_limit_signal_requeues_and_finishes_with_the_unbroken_result(slurm, work):
    # Slurm looks at time limits twice a minute, and signals at the first look that is due.
    slurm.configure_site("GRACE_SECONDS=120")
    [job] = slurm.submit("run", "--time=2", CASE_NAME, OUTPUT, cwd=work)
    restarts = 1
    wait_for_requeue(slurm, job)
    # A requeued job must be signalled anew, and a signal may come before the first step.
    while restarts < 2 or len(rows(work / OUTPUT / "droplets.csv")) < 2:
        restarts += 1
        slurm("scontrol", "release", job)
        wait_for_requeue(slurm, job, restarts)
    slurm("scontrol", "update", f"JobId={job}", "TimeLimit=30", status=None)
    assert_finishes_like_an_unbroken_run(slurm, work, job)


def test_mpirun_as_the_launcher(slurm, work):
    slurm.configure_site("LAUNCHER=(mpirun)")
    [job] = slurm.submit("run", CASE_NAME, OUTPUT, cwd=work)
    wait_for_steps(slurm, work / OUTPUT)
    slurm("scancel", "--batch", "--signal=USR1", job)
    wait_for_requeue(slurm, job)
    assert_finishes_like_an_unbroken_run(slurm, work, job)


def test_a_cancelled_job_checkpoints_and_stays_cancelled(slurm, work):
    [job] = slurm.submit("run", CASE_NAME, OUTPUT, cwd=work)
    wait_for_steps(slurm, work / OUTPUT)
    slurm("scancel", job)
    slurm.drain()
    assert (slurm.job(job)["JobState"], slurm.job(job)["Restarts"]) == ("CANCELLED", "0")
    assert list((work / OUTPUT / "checkpoints").glob("*.h5"))


def test_mpirun_lets_a_cancelled_job_finish_a_long_step(slurm, work):
    """Left to itself, mpirun kills its ranks two seconds after the signal."""
    slurm.configure_site("LAUNCHER=(mpirun)")
    [job] = slurm.submit("run", CASE_NAME, OUTPUT, "--set", "domain.cells=[128,128,128]",
                         "--set", "flow.solver=multigrid", "--", "-ksp_monitor", cwd=work)
    log = work / f"slurm-{job}.out"
    slurm.wait_until(lambda: log.exists() and "KSP Residual" in log.read_text())
    slurm("scancel", job)
    slurm.drain()
    assert slurm.job(job)["JobState"] == "CANCELLED"
    assert summary(work / OUTPUT)["stop_reason"] == "signal"
    assert list((work / OUTPUT / "checkpoints").glob("*.h5"))


@pytest.mark.parametrize("version, warns", [("4.1.4", False), ("5.0.11", True)])
def test_a_job_says_when_its_mpirun_leaves_no_time_to_checkpoint(slurm, work, version, warns):
    launcher = work / "mpirun"
    launcher.write_text(f'#!/bin/sh\n[ "$1" = --version ] || exec mpirun "$@"\n'
                        f'echo "mpirun (Open MPI) {version}"\n')
    launcher.chmod(0o755)
    write_case(work, 2)
    slurm.configure_site(f"LAUNCHER=({shlex.quote(str(launcher))})")
    [job] = slurm.submit("run", CASE_NAME, OUTPUT, cwd=work)
    slurm.drain()
    assert summary(work / OUTPUT)["status"] == "finished"
    assert (f"--signal=USR1 {job}" in (work / f"slurm-{job}.out").read_text()) == warns


@pytest.mark.parametrize("default", ["--ntasks=1", "-n 1"])
def test_a_size_by_nodes_replaces_the_default(slurm, work, default):
    write_case(work, 2)
    slurm.configure_site(f"RUN_OPTIONS=({default} --time=7)")
    [job] = slurm.submit("run", "--nodes=1", "--ntasks-per-node=2", CASE_NAME, OUTPUT, cwd=work)
    slurm.drain()
    assert summary(work / OUTPUT)["ranks"] == 2
    assert slurm.job(job)["TimeLimit"] == "00:07:00"


@pytest.mark.parametrize("opener", [
    "srun --mpi=none --ntasks=1", "srun --mpi=none --ntasks=2 --pty",
    "srun --mpi=pmix --ntasks=2 --pty", "srun --mpi=pmi2 --ntasks=2 --pty", "salloc --ntasks=2"])
def test_commands_work_in_a_shell_that_slurm_opened(slurm, work, opener):
    write_case(work, 2)
    program, case = shlex.quote(os.environ["SONODROP"]), shlex.quote(CASE_NAME)
    (work / "typed.sh").write_text(f"""set -e
        [[ ${{SLURM_PROCID:-0}} == 0 ]] || exit 0  # nobody types into the other tasks' shells
        {program} --version
        {program} check {case} > check.txt
        {program} run {case} --output alone
        {program} run {case} --output again
        mpirun -n 2 {program} run {case} --output mpirun
        {shlex.quote(str(JOBSCRIPTS / "submit.sh"))} run --ntasks=1 {case} submitted
        """)
    shell = "bash --norc -i" if "--pty" in opener else "bash"
    keyboard, terminal = pty.openpty()
    with open(keyboard), open(terminal):  # script gives its command a terminal to control
        slurm("script", "--return", "--command", f"{opener} {shell} typed.sh", os.devnull,
              cwd=work, stdin=terminal)
    slurm.drain()
    assert "on 1 rank" in (work / "check.txt").read_text()
    folders = ("alone", "again", "mpirun", "submitted")
    assert [summary(work / name)["ranks"] for name in folders] == [1, 1, 2, 1]


def test_srun_launches_directly_or_through_a_script(slurm, work):
    write_case(work, 2)
    program = os.environ["SONODROP"]
    checked = slurm("srun", "--mpi=none", "--ntasks=2", program, "check", CASE_NAME, cwd=work)
    assert checked.count("is valid") == checked.count("on 2 ranks") == 1
    slurm("srun", "--mpi=pmix", "--ntasks=2", "bash", "-c", '"$@"; exit', "wrapper", program,
          "run", CASE_NAME, "--output", OUTPUT, cwd=work)
    assert summary(work / OUTPUT)["ranks"] == 2


def test_a_pre_empted_job_goes_on(slurm, work):
    [job] = slurm.submit("run", CASE_NAME, OUTPUT, cwd=work)
    wait_for_steps(slurm, work / OUTPUT)
    slurm("scontrol", "requeue", job)  # what PreemptMode=REQUEUE does
    wait_for_requeue(slurm, job)
    assert_finishes_like_an_unbroken_run(slurm, work, job)


def test_only_a_want_of_time_requeues(slurm, work):
    slurm.configure_site("MAX_REQUEUES=1")

    def submit(*options):
        folder = f"out{len(list(work.glob('out*')))}"
        (work / folder).mkdir()
        return slurm.submit("run", "--ntasks=1", CASE_NAME, folder, *options, cwd=work)[0]

    limited = submit("--set", "time.max_steps=3")
    diverged = submit("--set", "flow.solver=multigrid", "--", "-ksp_max_it", "1")
    endless = submit("--max-wall", "0.01")
    assert not slurm.submit("run", CASE_NAME, "x", "--set", "time.ned=1", cwd=work, status=2)
    assert not slurm.submit("run", CASE_NAME, "x", "--overwrite", cwd=work, status=2)
    slurm.drain()
    ends = [[slurm.job(job)[key] for key in ("ExitCode", "Restarts")]
            for job in (limited, diverged, endless)]
    assert ends == [["0:0", "0"], ["3:0", "0"], ["3:0", "1"]]


def test_sweep_array_requeues_one_task_and_collects(slurm, work):
    write_case(work, 10)
    # The last task shares the array's id. It gets --max-wall's one step, and so needs a requeue.
    array, report = slurm.submit(
        "sweep", "--ntasks=1", CASE_NAME, OUTPUT, "--vary", f"time.end={STEP},{2 * STEP}",
        "--set", "sound.wave.0.amplitude=\"1 MPa\"", "--max-wall", "0.01", cwd=work)
    slurm.drain()
    assert [slurm.job(f"{array}_{task}")["Restarts"] for task in (0, 1)] == ["0", "1"]
    assert slurm.job(report)["JobState"] == "COMPLETED"
    table = rows(work / OUTPUT / "sweep.csv")
    assert [row["status"] + row["steps"] for row in table] == ["finished1", "finished2"]
    assert (work / OUTPUT / "sweep.png").stat().st_size > 5000


@pytest.mark.parametrize("kind, tiles, droplets", [("strong", 2, [8, 8]), ("weak", 1, [1, 2])])
def test_scaling_study_ends_in_a_table_and_a_plot(slurm, work, kind, tiles, droplets):
    jobs = slurm.submit(kind, f"--tiles={tiles}", "--steps=3", OUTPUT, 1, 2, cwd=work)
    slurm.drain()
    assert [slurm.job(job)["JobState"] for job in jobs] == ["COMPLETED"] * 3
    one, two = rows(work / OUTPUT / "scaling.csv")
    assert [int(row["droplets"]) for row in (one, two)] == droplets
    ratio = float(one["seconds_per_step"]) / float(two["seconds_per_step"])
    assert float(two["efficiency"]) == pytest.approx(ratio / 2 if kind == "strong" else ratio)
    assert (work / OUTPUT / "scaling.png").stat().st_size > 5000

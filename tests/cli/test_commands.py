"""The command line itself, `check`, `forces` and `traps`."""

import csv
import json
import math
import os
import re

import pytest


def read_table(repository, name):
    lines = (repository / "tests/data" / name).read_text().splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return [{key: float(value) for key, value in row.items()} for row in rows]


def write_acoustic_case(path, rows):
    """A case with only what `forces` needs, and one droplet for each row of a reference table."""
    first = rows[0]
    text = (f"medium = {{density = {first['medium_density']}, "
            f"sound_speed = {first['medium_sound_speed']}}}\n"
            f"[sound]\nfrequency = {first['frequency']}\n"
            f"wave = [{{kind = 'standing', amplitude = {first['amplitude']}}}]\n")
    for row in rows:
        text += (f"[[droplet]]\nradius = {row['radius']}\ndensity = {row['droplet_density']}\n"
                 f"sound_speed = {row['droplet_sound_speed']}\n"
                 f"position = {[row.get(axis, 0) for axis in 'xyz']}\n"
                 f"aspect_ratio = {row.get('aspect_ratio', 1)}\n")
    path.write_text(text)
    return path


def test_help_and_version(sonodrop, repository):
    cited = re.search(r"\nversion: (\d+\.\d+\.\d+)\n", (repository / "CITATION.cff").read_text())
    assert sonodrop("--version").stdout == f"sonodrop {cited[1]}\n"
    assert "sweep" in sonodrop("--help").stdout
    assert "--max-wall" in sonodrop("run", "--help").stdout


@pytest.mark.parametrize("words, cause", [
    ("", "the commands are"),
    ("rnu small.toml", 'unknown command "rnu"'),
    ("run", "CASE"),
    ("plot", "DIR"),
    ("run absent.toml", "absent.toml: cannot read"),
    ("run .", "directory"),
    ("run small.toml --restrat", "--restrat"),
    ("run small.toml --restart --overwrite", "excludes"),
    ("run small.toml --max-wall 30m", "--max-wall"),
    ("run small.toml --set time.end=-1", "time.end"),
    ("run small.toml --set domain.cells=[4096,4096,4096]", "memory"),
    ("run small.toml -- ksp_rtol 1e-9", "ksp_rtol"),
    ("check small.toml -- -log_view", "no PETSc options"),
    ("check small.toml --ranks 11", "ranks"),
    ("traps small.toml --set sound.gain=-1", "sound.gain"),
    ("forces small.toml --profile -1", "--profile"),
])
def test_bad_input_is_refused_before_any_work(sonodrop, small_case, words, cause):
    assert cause in sonodrop.error(*words.split())
    assert list(small_case.parent.iterdir()) == [small_case]


def test_many_ranks_give_one_message(sonodrop, small_case):
    small_case.write_text(small_case.read_text().replace("radius", "raduis"))
    assert sonodrop.error("run", "small.toml", ranks=3) == (
        'error: small.toml:7: droplet.0.raduis: unknown key; did you mean "radius"?')


@pytest.mark.parametrize("step", [
    {"SLURM_STEP_NUM_TASKS": "1"},
    {"SLURM_STEP_NUM_TASKS": "1", "PMIX_RANK": "0", "PMIX_NAMESPACE": "slurm.pmix.7.0"},
    {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PTY_PORT": "1"},
])
def test_a_shell_that_slurm_opened_is_not_a_launch(sonodrop, small_case, step):
    shell = os.environ | step | {"SLURM_JOBID": "7", "SLURM_NODELIST": "localhost",
                                 "SLURM_STEP_ID": "0", "SLURM_TASK_PID": str(os.getpid())}
    typed = {"env": shell, "start_new_session": True}
    assert sonodrop("--version", **typed).stdout.startswith("sonodrop ")
    assert "on 1 rank" in sonodrop("check", small_case, **typed).stdout
    assert "on 1 rank" in sonodrop("run", small_case, "--set", "time.max_steps=1", **typed).stdout


def test_serial_commands_answer_once_under_a_launcher(sonodrop, small_case):
    assert sonodrop("--version", ranks=3).stdout == sonodrop("--version").stdout
    assert sonodrop("check", small_case, ranks=3).stdout.count("on 3 ranks") == 1
    assert "unknown command" in sonodrop.error("rnu", ranks=3)


@pytest.mark.parametrize("others", ["wait", "return"])
def test_a_failure_on_some_ranks_ends_all(sonodrop, others):
    sonodrop.path = sonodrop.path.with_name("lone_failure")
    assert sonodrop.error(others, 1, 3, ranks=4, status=3, timeout=60) == "error: rank 1 failed"


def test_a_misspelt_petsc_option_is_named(sonodrop, small_case):
    result = sonodrop("run", small_case, "--set", "time.max_steps=2", "--set",
                      "flow.solver=multigrid", "--", "-ksp_rtol", "1e-9", "-ksp_atoll", "1e-30",
                      "-log_view")
    assert re.findall(r"PETSc option (\S+)", result.stderr) == ["-ksp_atoll"]
    assert "Summary of Stages" in result.stdout
    assert (small_case.parent / "output/small/summary.json").exists()


def test_check_predicts_the_papers_droplet(sonodrop, repository):
    result = sonodrop("check", repository / "inputs/levitate.toml")
    height, x2 = re.search(r"height (\S+) nm, deformation x2/R (\S+)", result.stdout).groups()
    exact = read_table(repository, "levitated_shape.csv")[0]
    assert float(height) * 1e-9 == pytest.approx(exact["z"], rel=1e-3)
    assert float(x2) == pytest.approx(exact["x2"], rel=5e-3)
    assert re.search(r"kR.* 0\.01698", result.stdout)
    assert re.fullmatch(r"warning: the periodic box slows .* by 29%.*\n", result.stderr)


def test_check_prints_the_values_that_it_took(sonodrop, small_case):
    stdout = sonodrop("check", small_case, "--set", "medium={material=Water}",
                      "--set", "droplet.0.diameter=5 um",
                      "--set", "sound.wave.0.amplitude=1 MPa rms").stdout
    assert "medium: density 998.2 kg/m^3" in stdout
    assert "radius 2.5 µm" in stdout
    assert "peak amplitude 1.414 MPa" in stdout


@pytest.mark.parametrize("ranks", [1, 2])
def test_traps_holds_the_papers_droplet_down_to_its_least_gain(sonodrop, repository, small_case,
                                                               ranks):
    def traps(*settings):
        return json.loads(sonodrop("traps", small_case, *settings, ranks=ranks).stdout)

    height = read_table(repository, "levitated_shape.csv")[0]["z"]
    least = math.sqrt(math.sin(-2 * 2 * math.pi * 2e6 / 1480 * height))  # the force is a sine
    nearest = traps()["traps"][0]
    assert nearest["position"] == pytest.approx([0, 0, height], rel=1e-4, abs=0)
    assert nearest["stiffness"][:2] == [0, 0]
    assert nearest["least_gain"] == pytest.approx(least, rel=1e-4)
    assert traps("--set", f"sound.gain={least / 2}") == {
        "traps": [], "least_gain": pytest.approx(2, rel=1e-4)}
    assert traps("--set", "sound.wave.0.direction=[1,0,0]") == {"traps": [], "least_gain": None}


def test_check_doubts_a_changing_sound_at_its_loudest(sonodrop, small_case):
    result = sonodrop("check", small_case,
                      "--set", "sound.gain={times=[0,1 ms,2 ms], values=[1,30,1]}")
    assert "too hard" in result.stderr
    assert re.search(r"for the sound at +10 ms", result.stdout)
    assert "height -152.25 nm" in result.stdout  # that of levitated_shape.csv


def test_check_warns_once_and_stays_short(sonodrop, small_case):
    result = sonodrop("check", small_case, "--set", "sound.wave.0.amplitude=1 kPa",
                      "--set", "domain={size=[120 um,120 um,12 um], cells=[160,160,16]}",
                      "--set", "droplet.0.lattice={count=[20,20,1], spacing=6 um}", ranks=2)
    assert result.stdout.count("400 droplets") == 1
    assert "droplets 0 to 399: no resting height" in result.stdout
    assert "warning: " in result.stderr
    assert len((result.stdout + result.stderr).splitlines()) < 40


@pytest.mark.parametrize("scattering, tolerance", [("tmatrix", 1e-2), ("spheroid", 1e-4)])
def test_forces_samples_the_meridian(sonodrop, repository, tmp_path, scattering, tolerance):
    table = read_table(repository, "spheroid_traction.csv")
    results = ("theta", "outer_normal", "outer_tangential", "jump_normal")
    chosen = next(row for row in table if row["aspect_ratio"] == 1.2)
    rows = [row for row in table if all(row[k] == chosen[k] for k in row if k not in results)]
    case = write_acoustic_case(tmp_path / "case.toml", rows[:1])
    output = sonodrop("forces", case, "--profile", len(rows), "--set", "sound.traction=outer",
                      "--set", f"sound.scattering={scattering}").stdout
    (droplet,) = json.loads(output)["droplets"]
    for name, column in zip(("theta", "normal", "tangential"), results):
        expected = [row[column] for row in rows]
        assert [sample[name] for sample in droplet["profile"]] == pytest.approx(
            expected, abs=tolerance * max(map(abs, expected)))


@pytest.mark.parametrize("ranks", [1, 4])
def test_forces_on_a_group(sonodrop, repository, tmp_path, ranks):
    table = read_table(repository, "group_force.csv")
    rows = [row for row in table if row["group"] == table[-1]["group"]]
    output = sonodrop("forces", write_acoustic_case(tmp_path / "case.toml", rows), ranks=ranks)
    found = [part for droplet in json.loads(output.stdout)["droplets"] for part in droplet["force"]]
    expected = [row[f"force_{axis}"] for row in rows for axis in "xyz"]
    assert found == pytest.approx(expected, abs=1e-3 * max(map(abs, expected)))

"""The keys that thin a run's output."""

import pytest
from results import REPRODUCIBLE, history, indexed, sets, summary

THINNED = [*REPRODUCIBLE, 'time.end="20 us"', 'output.history_every="6 us"', "output.fields=false"]


def table(folder):
    return (folder / "droplets.csv").read_text("utf-8")


def test_without_fields_the_rest_is_the_same(sonodrop, small_case, tmp_path):
    run = ["run", small_case, *sets(*REPRODUCIBLE, 'time.end="9 us"', 'output.fields_every="4 us"',
                                    'output.history_every="3 us"')]
    sonodrop(*run, "--output", "with")
    sonodrop(*run, "--output", "without", *sets("output.fields=false"))
    full, bare = tmp_path / "with", tmp_path / "without"
    assert [time for time, _ in indexed(full)] == [0, 4e-6, 8e-6, 9e-6]
    assert [row["time"] for row in history(full)] == [0, 3e-6, 6e-6, 9e-6]
    assert not [*bare.glob("snapshots/*"), *bare.glob("*.xdmf")]
    assert table(bare) == table(full)
    for key in "flow", "droplets":
        assert summary(bare)[key] == summary(full)[key]


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_thinned_table_is_the_same_after_restarts(sonodrop, small_case, tmp_path, ranks):
    run = ["run", small_case, *sets(*THINNED)]
    sonodrop(*run, "--output", "whole", ranks=ranks)
    rows = history(tmp_path / "whole")
    assert [row["time"] for row in rows] == [0, 6e-6, 12e-6, 18e-6, 20e-6]

    on_a_row = int(rows[1]["step"])
    assert on_a_row + 1 < rows[2]["step"]
    for steps in (1, on_a_row, on_a_row + 1)[ranks - 1:]:
        sonodrop(*run, "--output", "parts", "--restart", *sets(f"time.max_steps={steps}"),
                 ranks=ranks, status=None)
        assert history(tmp_path / "parts")[-1]["step"] == steps
        assert not [line for line in summary(tmp_path / "parts")["warnings"] if "lost" in line]
    last = sonodrop(*run, "--output", "parts", "--restart", ranks=ranks)
    assert "lost rows" not in last.stderr
    assert table(tmp_path / "parts") == table(tmp_path / "whole")


def test_lost_rows_are_told_from_thinned_ones(sonodrop, small_case, tmp_path):
    run = ["run", small_case, "--output", "out", "--restart",
           *sets(*THINNED, 'time.step="1 us"')]
    sonodrop(*run, *sets("time.max_steps=8"), status=None)
    finer = [*run, *sets('output.history_every="5 us"')]
    assert "lost rows" not in sonodrop(*finer, *sets("time.max_steps=11"), status=None).stderr
    folder = tmp_path / "out"
    assert [row["step"] for row in history(folder)] == [0, 6, 8, 10, 11]

    (folder / "droplets.csv").write_text("".join(table(folder).splitlines(True)[:-2]), "utf-8")
    assert "lost rows" in sonodrop(*finer).stderr


@pytest.mark.parametrize("value, cause", [("0", "positive"), ("1e-20", "rows for each droplet")])
def test_an_impossible_interval_is_refused(sonodrop, small_case, value, cause):
    message = sonodrop.error("check", small_case, *sets(f"output.history_every={value}"))
    assert "output.history_every" in message and cause in message

"""What the tests of the benchmark share."""

import copy
import sys

import pytest
from building import SOURCE


def tables(result):
    """Each Markdown table as rows of cells, without its header."""
    blocks = [block for block in result.stdout.split("\n\n") if block.startswith("|")]
    return [[[cell.strip() for cell in line.split("|")[1:-1]] for line in block.splitlines()[2:]]
            for block in blocks]


def bench_beside(sonodrop):
    program = copy.copy(sonodrop)
    program.path = sonodrop.path.with_name("sonodrop-bench")
    return program


def answers(sonodrop, *words, **options):
    """Runs answers.py, with one run of each case."""
    python = copy.copy(sonodrop)
    python.path = sys.executable
    return python(SOURCE / "apps/benchmark/answers.py", "--program", sonodrop.path, "--repeats", 1,
                  *words, **options)


def answer_rows(sonodrop, *words):
    result = answers(sonodrop, *words, status=None)
    if "a floor needs a build with FFTW" in result.stderr:
        pytest.skip("a floor needs FFTW")
    assert result.returncode == 0, result.stderr
    [rows] = tables(result)
    return rows

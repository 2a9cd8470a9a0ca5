"""Runs the programs in tests/c. .ci/compilers runs them under other compilers, and on aarch64."""

import os
import shlex
import subprocess

from exact import ROOT

from mcmcpar.kernels.flags import FLAGS
from mcmcpar.kernels.kernel import built_in


def output_of(folder, inputs, *arguments):
    flags = [*FLAGS, *shlex.split(os.environ.get("MCMCPAR_CFLAGS", "")), "-Icsrc", "-Icsrc/include"]
    subprocess.run(["cc", *flags, *inputs, "-o", folder / "tests", "-lm"], cwd=ROOT, check=True)
    done = subprocess.run(
        [folder / "tests", *arguments], capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    return done.stdout


def test_the_c_tests(tmp_path):
    assert output_of(tmp_path, ["tests/c/test_kernels.c"]) == ""


def test_the_lanes_keep_their_energies_and_every_width_agrees(tmp_path):
    # The lanes are in the libraries, so the rest is compiled in the quickest way.
    inputs = ["-O0", "tests/c/test_lanes.c", *(ROOT / "csrc").glob("*.c"), "-ldl"]
    printed = output_of(tmp_path, inputs, built_in("ising")._name, built_in("potts")._name)
    digests = {line.split()[-1] for line in printed.splitlines()}
    assert len(digests) == 5 * 2 * 2  # models, lattices, and temperatures or tables

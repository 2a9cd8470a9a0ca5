import re

from launching import write_job

import mcmcpar as mc
from mcmcpar.cli import main


def test_a_paused_run_exits_75_and_the_same_command_finishes_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    job = write_job(tmp_path, "metropolis", 'name = "coin-flips"\nn = 4', steps=1e4)
    command = ["run", str(job), "--set", "method.temperatures=[1]"]
    assert main([*command, "--time-limit", "1e-9"]) == 75
    printed, progress = capsys.readouterr()
    assert (printed, mc.load("job.h5").done) == ("", False)
    assert "Stopped because its time limit was near" in progress
    assert main(["show", "--status", "job.h5"]) == 0
    assert re.fullmatch(r"stopped after .*: its time limit was near\n", capsys.readouterr().out)
    assert main(command) == 0
    printed, progress = capsys.readouterr()
    assert printed == f"{mc.load('job.h5')!r}\n"
    assert "Continuing" in progress

"""Continues a run while rank 1 has trouble with the file. usage: far_file.py FILE TROUBLE"""

import os
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))
from launching import digest

import mcmcpar as mc
from mcmcpar.parallel import checkpoints
from mcmcpar.parallel.launch import launched_rank
from mcmcpar.storage.walker_rows import WalkerRows

checkpoints.PIECE_BYTES = 1  # so that every rank writes
output, trouble = Path(sys.argv[1]), sys.argv[2]
other, plain_open = output.with_name("other"), os.open
if launched_rank() == 1 and trouble == "lost writes":
    WalkerRows.write = lambda *arguments: None
elif launched_rank() == 1:
    if trouble == "another file":
        other.write_bytes(bytes(10**6))
    os.open = lambda path, *rest, **options: plain_open(
        other if output.name in str(path) else path, *rest, **options
    )

arguments = mc.models.CoinFlips(n=8), mc.EquiEnergy(walkers=5, learning_steps=1e5)
for steps in 2e4, 5e4:
    continued = mc.run(*arguments, steps=steps, seed=1, output=output, progress=False)
whole = mc.run(*arguments, steps=steps, seed=1, progress=False)
if launched_rank() == 0:
    print(digest(continued) == digest(whole))

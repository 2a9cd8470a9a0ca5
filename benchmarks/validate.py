"""Makes the table in docs/validation.md.

python benchmarks/validate.py            every case, on 2 ranks
python benchmarks/validate.py CASE...    these cases again; the others keep their last rows
python benchmarks/validate.py --list
"""

import argparse
import importlib
import json
import pkgutil
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import validation

from mcmcpar.analysis.numbers import with_error
from mcmcpar.parallel.launch import launched_rank

ROWS = Path(__file__).parent / "results" / "validation.json"
PAGE = validation.ROOT / "docs" / "validation.md"
MARK = "<!-- Written by benchmarks/validate.py -->"


def cases():
    names = sorted(module.name for module in pkgutil.iter_modules(validation.__path__))
    modules = [importlib.import_module(f"validation.{name}") for name in names]
    return {case.__name__: case for module in modules for case in module.CASES}


def line(row):
    ours, reference, distance = row["ours"], row["reference"], ""
    if not isinstance(ours, str) and not isinstance(reference, str) and row["error"]:
        spread = (row["error"] ** 2 + row["reference_error"] ** 2) ** 0.5
        distance = f"{(ours - reference) / spread:+.1f}"
    if not isinstance(ours, str):
        ours = with_error(ours, row["error"]) if row["error"] else f"{ours:.4g}"
    if not isinstance(reference, str):
        reference = with_error(reference, row["reference_error"])
    took = "" if row["seconds"] is None else f"{row['seconds']:.0f}"
    cells = row["quantity"], ours, reference, row["source"], distance, took
    return "| " + " | ".join(c.replace("+-", "±").replace("|", "\\|") for c in cells) + " |"


def write_page(stored, order):
    head = ["| Quantity | Ours | Reference | Source | z | Seconds |", "|---|---|---|---|---|---|"]
    table = head + [line(row) for name in order for row in stored.get(name, ())]
    PAGE.write_text(PAGE.read_text().split(MARK)[0] + "\n".join([MARK, "", *table, ""]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*")
    parser.add_argument("--list", action="store_true")
    parser.add_argument("--here", action="store_true", help="run in this process, and print JSON")
    options, known = parser.parse_args(), cases()
    if options.list:
        print("\n".join(known))
        return
    for name in options.cases or known:
        if options.here:
            for row in known[name]():
                if launched_rank() == 0:
                    print(json.dumps(asdict(row), default=float), flush=True)
            continue
        launcher = [str(Path(sys.executable).with_name("mpiexec")), "-n", "2", sys.executable]
        command = ["timeout", "3600", *launcher, "-m", "mpi4py", __file__, "--here", name]
        output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
        stored = json.loads(ROWS.read_text()) if ROWS.exists() else {}
        stored[name] = [json.loads(text) for text in output.splitlines()]
        print("\n".join(map(line, stored[name])), flush=True)
        ROWS.parent.mkdir(exist_ok=True)
        ROWS.write_text(json.dumps({n: stored[n] for n in known if n in stored}, indent=1) + "\n")
        write_page(stored, known)


if __name__ == "__main__":
    main()

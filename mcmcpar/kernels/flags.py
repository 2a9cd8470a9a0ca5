"""How all C is compiled: built-in models by setup.py, and users' models at run time."""

# Without contraction, every processor and vector width rounds alike.
FLAGS = ["-std=gnu11", "-O3", "-ffp-contract=off", "-fno-math-errno", "-fno-strict-aliasing"]

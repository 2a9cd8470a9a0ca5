"""How all C is compiled: built-in models by setup.py, and users' models at run time."""

FLAGS = [
    "-std=gnu11",
    "-O3",
    # Intel's compiler has fast math by default, as do some sites' CFLAGS. It drops tests for NaN.
    # This flag resets the next two, so it comes first.
    "-fno-fast-math",
    "-ffp-contract=off",  # so every processor and vector width rounds alike
    "-fno-math-errno",
    "-fno-strict-aliasing",
    "-fopenmp-simd",  # for the pragma in csrc/rows.h. It brings no threads and no library
    "-fsigned-char",  # as on x86-64. On aarch64 a spin of -1 in a `char` would be 255
]

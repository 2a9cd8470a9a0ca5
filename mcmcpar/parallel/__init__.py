"""Which rank holds which walker, and how ranks talk. The only importer of mpi4py."""

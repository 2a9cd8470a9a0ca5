"""The result file. The only importer of h5py."""

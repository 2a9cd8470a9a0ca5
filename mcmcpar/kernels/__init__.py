"""The C kernels, and the Python that feeds them."""

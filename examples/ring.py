import numpy as np


def log_density(x):
    return -50 * (np.hypot(x[0], x[1]) - 1) ** 2


def gradient(x):
    radius = np.hypot(x[0], x[1])
    return -100 * (radius - 1) * x / radius


def radius(x):
    return np.hypot(x[0], x[1])

"""Prints the potential of McMillan (2017) for GalaxyModelTests, with no multipole: by Hankel transforms for the discs,
and by the integral over similar shells for the spheroids. It needs SciPy."""
import numpy as np
from scipy import integrate, special

G = 4.300917270036279e-6
DISCS = [(8.95679e8, 2.49955, 0.3, 0), (1.83444e8, 3.02134, 0.9, 0), (5.31319e7, 7, -0.085, 4),
         (2.17995e9, 1.5, -0.045, 12)]


def gauss(edges, points=12):
    x, w = np.polynomial.legendre.leggauss(points)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + x)).ravel(), (half * w).ravel()


def disc(sigma, scale, height, hole, radius, z):
    k, dk = gauss(np.concatenate([np.linspace(0, 1, 51)[:-1], np.linspace(1, 40, 200)]))
    r, dr = gauss(np.linspace(0, 220, 1500))
    mass = sigma * np.exp(-r / scale - hole / r) * r * dr
    transform = np.array([special.j0(each * r) @ mass for each in k])
    s, ds = gauss(np.linspace(0, 40 * abs(height) + z, 801))
    at = np.array([z + s, z - s]) / height
    layer = sum(np.exp(-abs(at)) / 2 if height > 0 else np.cosh(at / 2)**-2 / 4) / abs(height)
    return -2 * np.pi * G * (dk * special.j0(k * radius) * transform) @ (np.exp(-np.outer(k, s)) @ (layer * ds))


def bulge(radius, z, q=0.5):
    def density(m):
        return 9.8351e10 * (1 + m / 0.075)**-1.8 * np.exp(-(m / 2.1)**2)

    def shell(s):
        m = s * np.hypot(radius, z / np.sqrt(1 - (1 - q * q) * s * s))
        return integrate.quad(lambda a: density(a) * a, m, m + 30)[0] / np.sqrt(1 - (1 - q * q) * s * s)

    return -4 * np.pi * G * q * integrate.quad(shell, 0, 1, limit=200)[0]


for R, Z in [(8.2, 0.1), (1, 0.3), (4, 0), (15, 6)]:
    far = np.hypot(R, Z)
    halo = -4 * np.pi * G * 8.53702e6 * 19.5725**3 * np.log1p(far / 19.5725) / far
    print(R, Z, halo + bulge(R, Z) + sum(disc(*each, R, Z) for each in DISCS))

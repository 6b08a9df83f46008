"""Denoise a 1000 x 1000 image by smoothed total variation: a million variables."""

import numpy as np

import scalcg

rows, columns = np.ogrid[-1:1:1000j, -1:1:1000j]
clean = 1.0 * (rows**2 + columns**2 < 0.5)
noisy = clean + 0.2 * np.random.default_rng(0).standard_normal(clean.shape)


def energy(image, weight=0.2, smoothing=0.1):
    g = image - noisy
    f = np.vdot(g, g) / 2
    for pixels, slopes in ((image, g), (image.T, g.T)):  # Down the image, then across it.
        jump = pixels[1:] - pixels[:-1]
        size = np.sqrt(jump**2 + smoothing**2)
        f += weight * size.sum()
        pull = weight * jump / size
        slopes[1:] += pull
        slopes[:-1] -= pull
    return f, g


result = scalcg.minimize(energy, noisy, jac=True, gtol=1e-4)
print(result.message, f"{result.nit} iterations, {result.nfev} evaluations.")
before, after = np.std(noisy - clean), np.std(result.x - clean)
print(f"Root-mean-square error: {before:.3f} before, {after:.3f} after.")

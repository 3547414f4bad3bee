"""Posts the first map, loads it into NumPy and plots it as dfnvi.png.

Needs numpy, h5py and matplotlib. FNVI_URL and FNVI_API_KEY select a shared service.
"""

import io
import json
import os
import sys
import urllib.error
import urllib.request

import h5py
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LogNorm

URL = os.environ.get("FNVI_URL", "http://127.0.0.1:5080")
HEADERS = {"Authorization": f"Bearer {os.environ.get('FNVI_API_KEY', '')}", "Content-Type": "application/json"}


def call(path, body=None):
    data = None if body is None else json.dumps(body).encode()
    try:
        with urllib.request.urlopen(urllib.request.Request(URL + path, data, HEADERS)) as response:
            return response.read()
    except urllib.error.HTTPError as error:
        sys.exit(json.load(error)["detail"])


job = json.loads(call("/v1/grids", {
    "system": {"name": "oscillators-2d"},
    "energy": 1,
    "axes": [{"variable": "x", "count": 357}, {"variable": "px", "count": 357}],
}))
while not job["done"]:
    job = json.loads(call(f"/v1/jobs/{job['id']}?wait=60"))
result = json.loads(call(f"/v1/jobs/{job['id']}/result"))

with h5py.File(io.BytesIO(call(f"/v1/jobs/{job['id']}/files/cells.h5"))) as cells:
    x, px, dfnvi = cells["x"][:], cells["px"][:], cells["dfnvi"][:]

# Forbidden cells are NaN.
print(f"{dfnvi.shape} cells, {np.isfinite(dfnvi).sum()} allowed, {100 * result['chaoticFraction']:.1f} % chaotic")
for warning in result["warnings"]:
    print("Warning:", warning)

plt.pcolormesh(x, px, dfnvi, shading="nearest", norm=LogNorm(1e-3, 1))
plt.colorbar(label="dFNVI")
plt.gca().set(xlabel="$x$", ylabel="$p_x$", aspect="equal")
plt.savefig("dfnvi.png", dpi=200)

"""Run by the peer's own Python: pyOMA2's automatic modes for a CSV file, and their processor time, as JSON."""

import json
import logging
import sys
import time

import numpy as np
from pyoma2.algorithms import SSI
from pyoma2.algorithms.data.run_params import Clustering
from pyoma2.setup import SingleSetup

logging.disable(logging.INFO)
table = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
samples = (table[:, 1:] - table[:, 1:].mean(axis=0)) / table[:, 1:].std(axis=0)
began = time.process_time()
setup = SingleSetup(samples, fs=(len(table) - 1) / (table[-1, 0] - table[0, 0]))
# It has no default for the order. Its checks of a shape's phase would reject modes of mixed kinds of sensor.
limits = {"xi_max": 0.2, "mpc_lim": None, "mpd_lim": None, "CoV_max": None}
method = SSI(name="ssi", method="cov", br=40, ordmax=80, hc=limits)
setup.add_algorithms(method)
setup.run_all()
poles = time.process_time() - began
method.add_clustering(Clustering(name="auto", quick="Reynders"))
method.run_clustering("auto")
found = method.result.clustering_results["auto"].Fn
print(json.dumps({"frequencies": np.ravel(found).tolist(), "poles": poles, "seconds": time.process_time() - began}))

"""The peers' side of the benchmark: peers.py MATRIX WORK SETTING.

With an empty SETTING it tries each and prints the fastest. Otherwise it prints that one's seconds.
"""

import math
import multiprocessing
import os
import sys
import time
import warnings

import numpy as np
import scipy.linalg
import scipy.sparse
from scipy.sparse.linalg import svds
from sklearn.linear_model import LogisticRegression
from threadpoolctl import threadpool_limits

warnings.simplefilter("ignore")
path, work, chosen = sys.argv[1:]
kind, *args = work.split()
# The first line has the shape and our logistic objective. Each other line has the columns of one row's ones.
with open(path) as file:
    *shape, our_objective = file.readline().split()
    rows = [[int(j) for j in line.split()] for line in file]
train, features, labels = map(int, shape)
starts = np.cumsum([0] + [len(row) for row in rows])
columns = [j for row in rows for j in row]
Z = scipy.sparse.csr_matrix((np.ones(starts[-1]), columns, starts), shape=(len(rows), features + labels))
X, Y = Z[:train, :features], Z[:train, features:].toarray()
CORES = sorted({1, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()})


def timed(run, repeats=1):
    start = time.perf_counter()
    for _ in range(repeats):
        result = run()
    return (time.perf_counter() - start) / repeats, result


def time_svds(solver, tol):
    return timed(lambda: svds(Z, k=int(args[0]), solver=solver, tol=float(tol), random_state=1))[0]


def time_dense(driver, _):
    side = int(args[0]) or None
    a = Z[:side, :side].toarray()
    return timed(lambda: scipy.linalg.svd(a, full_matrices=False, lapack_driver=driver, check_finite=False))[0]


def time_product(*_):
    m, k, n = map(int, args[1:])
    a = np.random.rand(k, m).T if args[0] == "true" else np.random.rand(m, k)
    b, c = np.random.rand(k, n), np.empty((m, n))
    timed(lambda: np.matmul(a, b, out=c), 5)
    return timed(lambda: np.matmul(a, b, out=c), 30)[0]


def fit_relation(solver, tol, relation):
    # liblinear penalises the intercept, unless its column is large.
    model = LogisticRegression(C=1, solver=solver, tol=float(tol), max_iter=1000, intercept_scaling=100)
    model.fit(X, Y[:, relation])
    return model.coef_[0], model.intercept_[0]


def time_logistic(solver, tol, processes):
    """Infinite unless the objective comes within 1e-5 of ours."""
    tasks = [(solver, tol, r) for r in range(labels)]
    with multiprocessing.get_context("fork").Pool(processes) as pool:
        seconds, fits = timed(lambda: pool.starmap(fit_relation, tasks, chunksize=1))
    objective = 0
    for r, (w, b) in enumerate(fits):
        sign = 1 - 2 * Y[:, r]
        objective += w @ w / 2 + np.logaddexp(0, sign * (X @ w + b)).sum()
    return seconds if objective <= float(our_objective) * (1 + 1e-5) else math.inf


def seconds(setting):
    method, tol, cores = (part.split("=")[-1] for part in setting.split())
    with threadpool_limits(1 if kind == "logistic" else int(cores)):
        if kind == "logistic":
            return time_logistic(method, tol, int(cores))
        timers = {"svds": time_svds, "svds-default": time_svds, "dense": time_dense, "product": time_product}
        return timers[kind](method, tol)


def trial(setting):
    try:
        return seconds(setting)
    except np.linalg.LinAlgError:  # PROPACK may not converge
        return math.inf


if chosen:
    print(seconds(chosen))
else:
    methods, tolerances = {
        "svds": (["arpack", "propack"], [0, 1e-3]),
        "svds-default": (["arpack"], [0]),
        "dense": (["gesdd"], [0]),
        "product": (["dgemm"], [0]),
        "logistic": (["lbfgs", "newton-cg", "liblinear"], [1e-1, 1e-2, 1e-3, 1e-4, 1e-6]),
    }[kind]
    # The relations are fitted in separate processes, so logistic is tried on all cores only.
    core_counts = CORES[-1:] if kind == "logistic" else CORES
    settings = [
        f"{method} tol={tol} cores={cores}" for method in methods for tol in tolerances for cores in core_counts
    ]
    print(min(settings, key=trial))

"""Naive Bayes as a repro command model. It needs only Python's standard library.

repro runs `python3 model.py FOLDER`. The folder has job.json, train.jsonl and
test.jsonl, and the model writes scores.tsv into it: see docs/models.md.
"""

import csv
import json
import math
import sys
from collections import Counter, defaultdict
from pathlib import Path

folder = Path(sys.argv[1])
job = json.loads((folder / "job.json").read_text(encoding="utf-8"))
smoothing = job["params"].get("smoothing", 1.0)


def bags(name):
    """Yields each bag of a file with its features, sorted so that sums repeat exactly."""
    with open(folder / name, encoding="utf-8") as lines:
        for bag in map(json.loads, lines):
            yield bag, sorted({f for mention in bag["mentions"] for f in mention["features"]})


sizes, counts = Counter(), defaultdict(Counter)
for bag, features in bags("train.jsonl"):
    for label in bag["relations"] or [None]:  # None is the class of NA bags
        sizes[label] += 1
        counts[label].update(features)
vocabulary = len(set().union(*counts.values()))
totals = {label: sum(counts[label].values()) + smoothing * vocabulary for label in sizes}

with open(folder / "scores.tsv", "w", encoding="utf-8", newline="") as out:
    rows = csv.writer(out, delimiter="\t")
    rows.writerow(["bag", "relation", "score"])
    for bag, features in bags("test.jsonl"):
        # The root of the length tempers the certainty that long bags would get.
        logs = {
            label: math.log(size)
            + sum(math.log((counts[label][f] + smoothing) / totals[label]) for f in features) / math.sqrt(len(features) or 1)
            for label, size in sizes.items()
        }
        top = max(logs.values())
        whole = sum(math.exp(log - top) for log in logs.values())
        rows.writerows([bag["id"], label, math.exp(log - top) / whole] for label, log in logs.items() if label is not None)

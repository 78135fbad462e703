"""A small PCNN with attention over a bag's sentences, as a repro command model.

repro runs `python3 pcnn.py FOLDER`. The folder has job.json, train.jsonl, test.jsonl and perhaps dev.jsonl,
and the model writes scores.tsv into it: see docs/models.md. What it prints, and what else it saves there, is kept.

The encoder follows Zeng et al. (2015), and the attention Lin et al. (2016). The word vectors start at random.
"""

import csv
import json
import random
import sys
import time
from collections import Counter
from pathlib import Path

import torch
from torch import nn
from torch.nn import functional as F

PAD, UNKNOWN, HEAD, TAIL = range(4)  # the ids of the special words
FARTHEST = 30  # all greater distances from an entity share one vector
NA = "NA"


def read_bags(path):
    with open(path, encoding="utf-8") as lines:
        return [json.loads(line) for line in lines]


class Vocabulary:
    """Turns mentions into numbers. It knows only the words of the training bags."""

    def __init__(self, bags, params):
        counts = Counter(token.lower() for bag in bags for m in bag["mentions"] for token in m.get("tokens", []))
        self.words = sorted(word for word, count in counts.items() if count >= params["min_count"])
        self.ids = {word: i for i, word in enumerate(self.words, start=TAIL + 1)}
        self.size = TAIL + 1 + len(self.words)
        self.window = params["window"]

    def encode(self, mention):
        """Returns a row for each token near an entity: its word, its distances from the two, and its piece."""
        words = [self.ids.get(token.lower(), UNKNOWN) for token in mention.get("tokens", [])] or [UNKNOWN]
        # A mention has no spans if its entities were not found in it.
        head = mention.get("head_span", [0, 0])
        tail = mention.get("tail_span", [0, 0])
        # The names are hidden, so that the model learns from the sentence and not who is who.
        for (start, end), mask in (head, HEAD), (tail, TAIL):
            words[start:end] = [mask] * (end - start)
        rows = []
        for i, word in enumerate(words):
            distances = distance(i, head), distance(i, tail)
            if min(map(abs, distances)) <= self.window:
                piece = (i >= head[1]) + (i >= tail[1])  # the entities cut the sentence into three
                rows.append([word, *(FARTHEST + max(-FARTHEST, min(FARTHEST, d)) for d in distances), piece])
        return torch.tensor(rows)


def distance(i, span):
    """Is negative before a span, 0 within it, and positive after it."""
    start, end = span
    return i - start if i < start else max(0, i - end + 1)


class PCNN(nn.Module):
    def __init__(self, words, classes, params):
        super().__init__()
        word_size, position_size, filters = params["word_size"], params["position_size"], params["filters"]
        self.word = nn.Embedding(words, word_size)
        self.from_head = nn.Embedding(2 * FARTHEST + 1, position_size)
        self.from_tail = nn.Embedding(2 * FARTHEST + 1, position_size)
        for embedding in self.word, self.from_head, self.from_tail:
            nn.init.normal_(embedding.weight, std=0.1)
        self.convolutions = nn.ModuleList(
            nn.Conv1d(word_size + 2 * position_size, filters, width, padding="same") for width in params["widths"]
        )
        size = 3 * filters * len(params["widths"])
        self.queries = nn.Parameter(torch.zeros(classes, size))
        self.dropout = nn.Dropout(params["dropout"])
        self.classifier = nn.Linear(size, classes)

    def encode(self, sentences):
        """Returns a vector for each sentence: each filter's maximum in each of the three pieces."""
        words, heads, tails, pieces = nn.utils.rnn.pad_sequence(sentences, batch_first=True).unbind(2)
        real = (words != PAD).unsqueeze(1)
        vectors = torch.cat([self.word(words), self.from_head(heads), self.from_tail(tails)], 2)
        vectors = self.dropout(vectors).transpose(1, 2) * real
        filtered = torch.cat([convolution(vectors) for convolution in self.convolutions], 1).relu()
        pooled = [(filtered * (real & (pieces == piece).unsqueeze(1))).max(2).values for piece in range(3)]
        return torch.cat(pooled, 1)

    def forward(self, bags):
        """Returns a logit for each bag and class. Each class weighs the bag's sentences in its own way."""
        sentences = self.encode([sentence for bag in bags for sentence in bag])
        sizes = torch.tensor([len(bag) for bag in bags])
        sentences = nn.utils.rnn.pad_sequence(sentences.split(sizes.tolist()), batch_first=True)
        padding = torch.arange(sentences.shape[1]) >= sizes.unsqueeze(1)
        attention = (sentences @ self.queries.T).masked_fill(padding.unsqueeze(2), -torch.inf).softmax(1)
        return (attention * self.classifier(self.dropout(sentences))).sum(1)


def batches(items, size):
    return [items[start : start + size] for start in range(0, len(items), size)]


def loss_of(model, examples):
    bags, labels = zip(*examples)
    return F.cross_entropy(model(bags), torch.tensor(labels), reduction="sum")


def train(model, examples, dev, params, save):
    """Saves the model after each epoch or, if there are dev examples, after each that is the best on them so far."""
    optimizer = torch.optim.Adam(model.parameters(), lr=params["learning_rate"])
    best_loss, best_epoch = torch.inf, 0
    for epoch in range(1, params["epochs"] + 1):
        model.train()
        random.shuffle(examples)
        total = 0.0
        for batch in batches(examples, params["batch_size"]):
            optimizer.zero_grad()
            loss = loss_of(model, batch)
            (loss / len(batch)).backward()
            optimizer.step()
            total += loss.item()
        print(f"epoch {epoch}: training loss {total / len(examples):.4f}")
        if not dev:
            save()
            continue
        model.eval()
        with torch.no_grad():
            dev_loss = sum(loss_of(model, batch).item() for batch in batches(dev, params["batch_size"])) / len(dev)
        print(f"epoch {epoch}: dev loss {dev_loss:.4f}")
        if dev_loss < best_loss:
            best_loss, best_epoch = dev_loss, epoch
            save()
        elif epoch - best_epoch >= params["patience"]:
            print(f"stopping early; epoch {best_epoch} was the best")
            return


def main(folder):
    job = json.loads((folder / "job.json").read_text(encoding="utf-8"))
    params = job["params"]
    classes = [NA, *job["relations"]]
    sys.stdout.reconfigure(line_buffering=True)  # so that the log can be followed
    random.seed(job["seed"])
    torch.manual_seed(job["seed"])
    torch.set_num_threads(1)  # repro runs a job on each core, and the sums then always have the same order

    train_bags = read_bags(folder / "train.jsonl")
    dev_bags = read_bags(folder / "dev.jsonl") if (folder / "dev.jsonl").exists() else []
    test_bags = read_bags(folder / "test.jsonl")
    vocabulary = Vocabulary(train_bags, params)
    if not vocabulary.words:
        sys.exit("this model needs sentences, and the training bags have no word that is frequent enough")

    def encode(bag):
        return [vocabulary.encode(mention) for mention in bag["mentions"] or [{}]]

    def examples(bags):
        """A bag is an example of each of its relations."""
        return [(encode(bag), classes.index(name)) for bag in bags for name in bag["relations"] or [NA]]

    model = PCNN(vocabulary.size, len(classes), params)
    checkpoint = folder / "checkpoint.pt"

    def save():
        torch.save({"weights": model.state_dict(), "words": vocabulary.words, "classes": classes}, checkpoint)

    train(model, examples(train_bags), examples(dev_bags), params, save)
    model.load_state_dict(torch.load(checkpoint)["weights"])
    model.eval()
    with open(folder / "scores.tsv", "w", encoding="utf-8", newline="") as out, torch.no_grad():
        rows = csv.writer(out, delimiter="\t")
        rows.writerow(["bag", "relation", "score"])
        for batch in batches(test_bags, params["batch_size"]):
            probabilities = model([encode(bag) for bag in batch]).softmax(1).tolist()
            for bag, scores in zip(batch, probabilities):
                rows.writerows([bag["id"], name, score] for name, score in zip(classes, scores))
    print(f"done in {time.process_time():.0f} s of CPU")


if __name__ == "__main__":
    main(Path(sys.argv[-1]))

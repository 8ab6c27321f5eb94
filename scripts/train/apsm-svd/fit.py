"""Fits the network that turns clues into band gains, for the highest mean output SNR in dB. Needs NumPy.

main.mjs runs it as: fit.py COLLECTED_FILE OUTPUT_JSON EPOCHS
"""
import json
import sys

import numpy as np

HIDDEN = [32, 24]
RUN = 10  # consecutive steps in an example; gains are joined by straight lines between them
BATCH = 96
LEARNING_RATE = 4e-3
WEIGHT_DECAY = 0.02
MOST_TRUST = 1.25  # as in gains.ts
GOOD_ENOUGH = 10**-3.3  # an error this far below the ECG's power no longer counts in dB

source, target = sys.argv[1:3]
epochs = int(sys.argv[3])
steps, clues, bands = np.fromfile(source, "f4", 3).astype(int)
cell_width = 2 * bands + 2
runs = np.fromfile(source, "f4", offset=12).reshape(-1, RUN, clues + 2 * cell_width)
case_of = np.arange(len(runs)) // (steps // RUN)
centre = runs[::7, :, :clues].mean((0, 1), dtype="f8").astype("f4")
spread = runs[::7, :, :clues].std((0, 1), dtype="f8").astype("f4") + 0.05

random = np.random.default_rng(1)
sizes = [clues, *HIDDEN, 2 * bands]
weights = [(random.standard_normal((a, b)) / np.sqrt(a)).astype("f4") for a, b in zip(sizes, sizes[1:])]
weights[-1] *= 0.1
biases = [np.zeros(size, "f4") for size in sizes[1:]]
biases[-1][bands:] = 1.4


def errors_and_gradients(batch, emphasis):
    """The weighted squared error of each run, and the gradient of their sum, each times its emphasis."""
    layers = [((batch[:, :, :clues] - centre) / spread).reshape(-1, clues)]
    for w, b in zip(weights[:-1], biases):
        layers.append(np.maximum(layers[-1] @ w + b, 0))
    squashed = 0.5 + 0.5 * np.tanh(0.5 * (layers[-1] @ weights[-1] + biases[-1])).reshape(len(batch), RUN, -1)
    kept, trust = squashed[..., :bands], MOST_TRUST * squashed[..., bands:]
    gains = np.concatenate([kept, (1 - kept) * trust], 2)

    on_step, between = batch[:, :, clues : clues + cell_width], batch[:, :-1, clues + cell_width :]
    miss = np.einsum("rsb,rsb->rs", gains, on_step[..., :-2]) - on_step[..., -2]
    miss_between = np.einsum("rsb,rsb->rs", gains[:, :-1] + gains[:, 1:], between[..., :-2]) / 2 - between[..., -2]
    errors = (on_step[..., -1] * miss**2).mean(1) / 2 + (between[..., -1] * miss_between**2).mean(1) / 2

    slope = (emphasis[:, None] * on_step[..., -1] * miss)[..., None] * on_step[..., :-2]
    shared = (emphasis[:, None] * between[..., -1] * miss_between / 2)[..., None] * between[..., :-2]
    slope[:, :-1] += shared
    slope[:, 1:] += shared
    slope[..., :bands] -= trust * slope[..., bands:]
    slope[..., bands:] *= MOST_TRUST * (1 - kept)
    slope = (slope * squashed * (1 - squashed)).reshape(-1, 2 * bands)
    of_weights, of_biases = [], []
    for layer, w in zip(layers[::-1], weights[::-1]):
        of_weights.insert(0, layer.T @ slope)
        of_biases.insert(0, slope.sum(0))
        if layer is not layers[0]:
            slope = (slope @ w.T) * (layer > 0)
    return errors, of_weights + of_biases


def case_errors(errors):
    return (np.bincount(case_of, errors) / np.bincount(case_of, counted).clip(10) + GOOD_ENOUGH).astype("f4")


# Adam. Dividing each case by its last error makes the sum of squares follow the mean of their logarithms.
parameters = weights + biases
firsts, seconds = ([np.zeros_like(p) for p in parameters] for _ in range(2))
counted = (runs[:, :, -1] > 0).mean(1)
usable = np.flatnonzero(counted)
errors = np.zeros(len(runs))
for first in range(0, len(runs), 4096):
    part = runs[first : first + 4096]
    errors[first : first + 4096] = errors_and_gradients(part, np.zeros(len(part), "f4"))[0]
updates, total, usual_norm = 0, epochs * (len(usable) // BATCH), np.inf
for epoch in range(epochs):
    emphasis = 1 / case_errors(errors)
    for chosen in random.permutation(usable)[: len(usable) // BATCH * BATCH].reshape(-1, BATCH):
        errors[chosen], gradients = errors_and_gradients(runs[chosen], emphasis[case_of[chosen]])
        norm = float(np.sqrt(sum(np.vdot(g, g) for g in gradients)))
        clipped = min(norm, 2 * usual_norm)
        usual_norm = clipped if updates == 0 else 0.99 * usual_norm + 0.01 * clipped
        updates += 1
        rate = LEARNING_RATE * min(updates / 300, 1 - updates / total)
        for p, g, first, second in zip(parameters, gradients, firsts, seconds):
            g *= clipped / norm
            first += 0.1 * (g - first)
            second += max(0.005, 1 / updates) * (g * g - second)
            p -= rate * (first / (np.sqrt(second) + 1e-8) + WEIGHT_DECAY * p)
    print(f"epoch {epoch + 1}: {-10 * np.log10(case_errors(errors)).mean():.3f} dB", flush=True)

weights[0] /= spread[:, None]
biases[0] -= centre @ weights[0]
rounded = lambda values: [round(float(value), 4) for value in values.ravel()]
with open(target, "w") as file:
    json.dump([{"weights": rounded(w.T), "biases": rounded(b)} for w, b in zip(weights, biases)], file)

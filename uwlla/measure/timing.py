"""Time one model in a fresh process, so that its peak memory is its own."""

import multiprocessing
import threading
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
import psutil

from uwlla.experiments.evaluation import Evaluation, evaluate


@dataclass(frozen=True)
class Measurement:
    run: Evaluation
    peak_megabytes: float

    @property
    def seconds_per_probe(self) -> float:
        return self.run.seconds / len(self.run.predictions)

    @property
    def steps(self) -> float:
        return float("nan") if self.run.iterations is None else float(self.run.iterations.mean())


def measure(model: Any, train: np.ndarray, labels: np.ndarray, probes: np.ndarray) -> Measurement:
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure_here, model, train, labels, probes).result()


def _measure_here(model: Any, train: np.ndarray, labels: np.ndarray, probes: np.ndarray) -> Measurement:
    # Sampled, because the system's own high-water mark is inherited from the parent process.
    process = psutil.Process()
    finished = threading.Event()
    peak = 0

    def watch() -> None:
        nonlocal peak
        while not finished.wait(0.02):
            peak = max(peak, process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    run = evaluate(model, train, labels, probes, seed=0, advance=lambda count: None)
    finished.set()
    return Measurement(run, max(peak, process.memory_info().rss) / 1e6)

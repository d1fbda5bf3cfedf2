"""A walk-in clinic with triage by priority: NumPy streams from one seed, a warm-up and replications."""

import sys

import numpy as np
import simpy
from simpy.events import ProcessGenerator

LENGTH = 1440.0  # minutes of results in each replication
WARM_UP = 240.0
REPLICATIONS = 5


class Clinic:
    def __init__(self, env: simpy.Environment, seed: np.random.SeedSequence) -> None:
        seeds = seed.spawn(4)
        self.env = env
        self.arrivals = np.random.default_rng(seeds[0])
        self.triage = np.random.default_rng(seeds[1])
        self.urgency = np.random.default_rng(seeds[2])
        self.treatment = np.random.default_rng(seeds[3])
        self.nurses = simpy.Resource(env, 2)
        self.doctors = simpy.PriorityResource(env, 3)
        self.waits: list[float] = []
        self.doctor_minutes = 0.0

    def patient(self) -> ProcessGenerator:
        with self.nurses.request() as nurse:
            yield nurse
            yield self.env.timeout(self.triage.triangular(3, 6, 12))
        if self.urgency.random() < 0.25:
            return  # sent home with advice
        queued = self.env.now
        with self.doctors.request(priority=int(self.urgency.integers(1, 4))) as doctor:
            yield doctor
            self.waits.append(self.env.now - queued)
            minutes = self.treatment.lognormal(2.7, 0.4)
            yield self.env.timeout(minutes)
            self.doctor_minutes += minutes

    def door(self) -> ProcessGenerator:
        while True:
            yield self.env.timeout(self.arrivals.exponential(5))
            self.env.process(self.patient())

    def warm_up(self) -> ProcessGenerator:
        yield self.env.timeout(WARM_UP)
        self.waits.clear()
        self.doctor_minutes = 0.0


def replicate(seed: np.random.SeedSequence, length: float) -> float:
    env = simpy.Environment()
    clinic = Clinic(env, seed)
    env.process(clinic.door())
    env.process(clinic.warm_up())
    env.run(until=WARM_UP + length)
    seen, wait = len(clinic.waits), float(np.mean(clinic.waits))
    utilisation = clinic.doctor_minutes / (clinic.doctors.capacity * length)
    print(f"{seen} seen, mean wait {wait}, doctors busy {100 * utilisation:.1f}%")
    return wait


def main(length: float) -> None:
    seeds = np.random.SeedSequence(1948).spawn(REPLICATIONS)
    waits = [replicate(seed, length) for seed in seeds]
    print(f"mean {np.mean(waits)}, standard deviation {np.std(waits, ddof=1)}")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else LENGTH)

"""Makes each student's data for assignment 2. Every value is invented."""

import numpy as np

# Another text gives everybody other data.
SEED = "assignment 2"


def variant(draw):
    def each(*ranges):
        return np.array([draw.uniform(low, high, decimals=2) for low, high in ranges])

    return {
        "beta": np.array(
            [
                each((0.4, 0.7), (0.3, 0.5), (0.3, 0.5)),
                each((0.1, 0.2), (1.2, 1.9), (0.2, 0.4)),
                each((0.05, 0.1), (0.1, 0.2), (0.3, 0.5)),
            ]
        ),
        "people": np.array(
            [
                draw.integer(20_000, 30_000, step=1000),
                draw.integer(45_000, 65_000, step=1000),
                draw.integer(150_000, 220_000, step=1000),
            ]
        ),
        "susceptible": each((0.05, 0.08), (0.08, 0.16), (0.03, 0.06)),
        "at_home": each((0.08, 0.2), (0.01, 0.04)),
        "in_hospital": each((0.03, 0.09), (0.08, 0.25)),
        "admission_rate": draw.uniform(0.04, 0.12, decimals=3),
        "r0": draw.uniform(12, 18, decimals=1),
        "life_years": draw.integer(55, 80),
        "first_dose": draw.uniform(0.6, 0.92, decimals=2),
    }

"""Makes each student's data for assignment 4. Every value is invented or simulated."""

import numpy as np
from scipy import stats

# Another text gives everybody other data.
SEED = "assignment 4"


def variant(draw):
    return {
        "weekly_cases": weekly_cases(draw),
        "generation_days": draw.uniform(11, 13, decimals=1),
        **province(draw),
    }


def weekly_cases(draw):
    """Negative binomial counts, drawn again until they can be fitted."""
    weeks = np.arange(1, 13)
    while True:
        rate = draw.uniform(0.2, 0.45, decimals=3)
        slowing = rate * draw.choice([0, 0.45, 0.9])
        logs = rate * weeks - slowing * np.maximum(weeks - 7, 0)
        means = draw.integer(10, 25) * np.exp(logs)
        dispersion = 20
        counts = draw.sample(stats.nbinom, dispersion, dispersion / (dispersion + means))
        if counts.min() > 0 and is_overdispersed(counts, weeks):
            return counts.astype(int)


def is_overdispersed(counts, weeks):
    """If the counts happen to scatter too little, no finite k fits them best."""
    predictors = np.column_stack([np.ones(12), weeks, np.maximum(weeks - 7, 0)])
    weights = np.sqrt(counts)
    squares = np.linalg.lstsq(weights[:, None] * predictors, weights * np.log(counts))[1]
    return squares[0] > 36


def province(draw):
    """Draws again until every part of the question has an answer."""
    while True:
        size = draw.integer(200, 900)
        people = size * np.array([draw.integer(70, 100), draw.integer(180, 250), 700])
        survey = contact_survey(draw, people)
        r0 = draw.uniform(12, 18, decimals=1)
        ranges = [(0.15, 0.35), (0.09, 0.2), (0.03, 0.055)]
        susceptible = np.array([draw.uniform(low, high, decimals=3) for low, high in ranges])
        stock = int(round(people[0] * draw.uniform(0.5, 0.75, decimals=2), -2))

        totals = people[:, None] * survey
        contacts = (totals + totals.T) / (2 * people[:, None])
        K = r0 / radius(contacts) * susceptible[:, None] * contacts.T
        after_stock = [radius(K * left) for left in 1 - np.diag(0.95 * stock / people)[:2]]
        if 1.15 < after_stock[1] < after_stock[0] - 0.1 and radius(K * [1, 0.2, 1]) < 0.95:
            return {
                "people": people,
                "survey": survey,
                "r0": r0,
                "susceptible": susceptible,
                "closure": draw.uniform(0.3, 0.8, decimals=2),
                "stock": stock,
                "admitted": np.array([draw.uniform(0.2, 0.4, decimals=2), 0.04, 0.08]),
            }


def contact_survey(draw, people):
    """Older people report fewer of their contacts with younger ones than the young do."""
    survey = np.array([[2.5, 1.5, 5], [0, 10, 5], [0, 0, 9]])
    for i, j in zip(*np.triu_indices(3), strict=True):
        survey[i, j] *= draw.uniform(0.8, 1.2, decimals=2)
        if i < j:
            remembered = draw.uniform(0.4, 0.7, decimals=2)
            survey[j, i] = remembered * survey[i, j] * people[i] / people[j]
    return survey.round(2)


def radius(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()

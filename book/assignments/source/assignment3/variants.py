"""Makes each student's data for assignment 3. Every value is invented."""

# Another text gives everybody other data.
SEED = "assignment 3"


def variant(draw):
    return {
        "r0": draw.uniform(12, 18, decimals=1),
        "life_years": draw.integer(35, 60),
        "national": draw.uniform(0.7, 0.9, decimals=2),
        "local": draw.uniform(0.25, 0.5, decimals=2),
        "gap_years": draw.uniform(1.5, 3.5, decimals=1),
        "latent_days": draw.uniform(7, 10, decimals=1),
        "prodrome_days": draw.uniform(2.8, 4, decimals=1),
        "rash_days": draw.uniform(3, 5, decimals=1),
        "prodrome_beta": draw.uniform(2.4, 3.4, decimals=2),
        "rash_beta": draw.uniform(1.2, 2, decimals=2),
        "susceptible": draw.uniform(0.16, 0.3, decimals=2),
        "isolation_rate": draw.uniform(0.3, 1, decimals=2),
        "residents": draw.integer(5000, 20_000, step=500),
    }

"""A woman-by-woman simulator, short enough to trust on sight. The fast one has to match it."""

import random


def plain_life(draw: random.Random, death_hazard, birth_hazard, ceiling, pause, female_share):
    """Her age at death, and at the birth of each daughter. Neither hazard is above `ceiling`."""
    age, ready, daughters = 0.0, 0.0, []
    while True:
        age += draw.expovariate(2 * ceiling)
        event = draw.uniform(0, 2 * ceiling)
        if event < death_hazard(age):
            return age, daughters
        if age >= ready and event > 2 * ceiling - birth_hazard(age):
            ready = age + pause
            if draw.random() < female_share:
                daughters.append(age)


def plain_population(draw, founders, end, life):
    """Lists of mother, birth, death and lineage, for founders born at the given times."""
    mother, birth, death = [-1] * len(founders), list(founders), []
    lineage = list(range(len(founders)))
    while len(death) < len(birth):
        woman = len(death)
        lifespan, daughters = life(draw)
        death.append(birth[woman] + lifespan)
        for born in (birth[woman] + age for age in daughters):
            if 0 < born <= end:
                mother.append(woman)
                birth.append(born)
                lineage.append(lineage[woman])
    return mother, birth, death, lineage

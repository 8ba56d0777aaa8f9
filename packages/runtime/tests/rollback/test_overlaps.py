import random

from _spark_tests.rollback.changes import Change, Kind, Step, Version
from _spark_tests.rollback.owner import Owner

KINDS = [
    Kind("table", compound=True),
    Kind("files of", Step.FILES),
    Kind("setting"),
    Kind("cache", Step.CACHES, compound=True),
]


def owner_of_random_changes(seeded):
    owner = Owner("fixture", 1)
    for _ in range(seeded.randrange(4)):
        name = "".join(seeded.choices("aab./", k=seeded.randrange(5)))
        before, after = Version(None, print), Version(1, print)
        owner.add(Change(seeded.choice(KINDS), name, before, after))
    return owner


def test_owners_overlap_where_one_has_changed_an_effect_of_the_other():
    seeded = random.Random(1)
    answers = set()
    for _ in range(3000):
        one, other = owner_of_random_changes(seeded), owner_of_random_changes(seeded)
        expected = any(map(one.has_changed, other.effects()))
        assert one.overlaps(other) == expected, (one, other)
        answers.add(expected)
    assert answers == {True, False}

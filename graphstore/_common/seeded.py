"""Random choices that a class and its kernel make alike."""

from random import Random

_MOST_BLOCKS = 4096


def sampled_places(size: int, samples: int | None, seed: int) -> list[int]:
    """Sorted. With no `samples`, or too many, they are all the places."""
    if samples is None or samples >= size:
        return list(range(size))
    return sorted(Random(seed).sample(range(size), samples))


def shuffled_blocks(size: int, random: Random) -> list[range]:
    """Every place once. In a large list, neighbours stay together, which spares the memory."""
    length = 1 + size // _MOST_BLOCKS
    blocks = [range(start, min(start + length, size)) for start in range(0, size, length)]
    random.shuffle(blocks)
    return blocks

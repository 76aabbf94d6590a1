"""Hash tables whose keys are a fixed number of non-negative 63-bit words."""

from collections.abc import Callable

from exactssg.kernels.arrays import Ints, grown, ints, longs

_MIXER = 0x9E3779B97F4A7C15  # 2^64 over the golden ratio
_WORD = 0xFFFFFFFFFFFFFFFF
_TAG = 0x7FFFFFFF


class Table:
    """A hash table with linear probing, which numbers its keys from 0 in the order of their insertion.

    A key has ``width`` words, and ``keys`` holds all of them in order. A slot is 0, or holds a key's number
    plus 1 in its low ``bits`` and a part of its hash above them. That part settles most comparisons without a
    look at the key, which is far away in memory.
    """

    def __init__(self, width: int) -> None:
        self.width, self.count, self.bits, self.fetched = width, 0, 6, 0
        self.keys, self.slots = longs([0] * width), ints(1 << self.bits)

    def intern(self, items: Ints, start: int) -> int:
        """Return the number of the key that begins at ``items[start]``, inserting the key if it is new."""
        hashed, low = self._hash(items, start), len(self.slots) - 1
        slot, tag = hashed >> (62 - self.bits), hashed & _TAG & ~low
        while self.slots[slot]:
            number = (self.slots[slot] & low) - 1
            if self.slots[slot] & ~low == tag and self._matches(number, items, start):
                return number
            slot = (slot + 1) & low
        if (self.count + 1) * self.width > len(self.keys):
            self._grow()
        for word in range(self.width):
            self.keys[self.count * self.width + word] = items[start + word]
        self.count += 1
        self.slots[slot] = tag | self.count
        if 3 * self.count > 2 * len(self.slots):
            self._rehash()
        return self.count - 1

    def intern_all(self, items: Ints, stop: int, stride: int) -> None:
        """Intern the key at every ``stride`` items up to ``stop``, and overwrite its first word with its
        number.
        """
        start, fetched = 0, 0
        while start < stop:  # these reads do not wait for each other, and leave the slots in the cache
            fetched |= self.slots[self._hash(items, start) >> (62 - self.bits)]
            start += stride
        self.fetched, start = fetched, 0
        while start < stop:
            items[start] = self.intern(items, start)
            start += stride

    def _hash(self, items: Ints, start: int) -> int:
        """Return a 62-bit hash of the key that begins at ``items[start]``."""
        mixed = _MIXER
        for word in range(self.width):
            mixed ^= items[start + word]
            mixed = (mixed ^ mixed >> 32) * _MIXER & _WORD
        return (mixed ^ mixed >> 32) >> 2

    def _matches(self, number: int, items: Ints, start: int) -> bool:
        """Return whether the stored key with this number equals the one that begins at ``items[start]``."""
        for word in range(self.width):  # noqa: SIM110 - a generator would not compile to a loop
            if self.keys[number * self.width + word] != items[start + word]:
                return False
        return True

    def _grow(self) -> None:
        """Make room for at least one more key."""
        self.keys = grown(self.keys, (self.count + 1) * self.width)

    def _rehash(self) -> None:
        """Enlarge the array of slots, and insert every key into it again."""
        self.bits += 2 if self.bits < 22 else 1
        self.slots = ints(1 << self.bits)
        low = len(self.slots) - 1
        for number in range(self.count):
            hashed = self._hash(self.keys, number * self.width)
            slot = hashed >> (62 - self.bits)
            while self.slots[slot]:
                slot = (slot + 1) & low
            self.slots[slot] = hashed & _TAG & ~low | number + 1


class Memo:
    """A cache for a Python function from keys to integers. Write a key into ``key``, and then call
    ``recall``.
    """

    def __init__(self, width: int, function: Callable[[list[int]], int]) -> None:
        self.table, self.function = Table(width), function
        self.key, self.results = longs([0] * width), longs([0])

    def recall(self) -> int:
        """Return the function's result for ``key``, calling the function only the first time."""
        known = self.table.count
        number = self.table.intern(self.key, 0)
        if number == known:
            if number == len(self.results):
                self.results = grown(self.results, number + 1)
            self.results[number] = self.function([self.key[word] for word in range(len(self.key))])
        return self.results[number]

"""Merkle trees as RFC 9162, section 2.1, defines them."""

from collections.abc import Iterable, Sequence
from hashlib import sha256


def leaf_hash(entry: bytes) -> bytes:
    return sha256(b"\x00" + entry).digest()


def _node(left: bytes, right: bytes) -> bytes:
    return sha256(b"\x01" + left + right).digest()


class Tree:
    """Takes entries in order. It keeps one hash a level, and the proofs of the entries it was told to watch."""

    def __init__(self, watched: Iterable[int] = ()) -> None:
        self.size = 0
        self._watched = set(watched)
        self._paths: dict[int, list[bytes]] = {}
        # The full subtrees so far, largest first: each one's hash, and the watched entries under it.
        self._peaks: list[tuple[bytes, list[int]]] = []

    def add(self, entry: bytes) -> None:
        peak = leaf_hash(entry), [self.size] if self.size in self._watched else []
        count = self.size = self.size + 1
        while count % 2 == 0:
            peak = _joined(self._peaks.pop(), peak, self._paths)
            count //= 2
        self._peaks.append(peak)

    def finish(self) -> tuple[bytes, dict[int, list[bytes]]]:
        """The root, and each watched entry's inclusion proof."""
        paths = {index: list(self._paths.get(index, ())) for index in self._watched}
        if not self._peaks:
            return sha256().digest(), paths
        top = self._peaks[-1]
        for peak in reversed(self._peaks[:-1]):
            top = _joined(peak, top, paths)
        return top[0], paths


def _joined(
    left: tuple[bytes, list[int]], right: tuple[bytes, list[int]], paths: dict[int, list[bytes]]
) -> tuple[bytes, list[int]]:
    for under, sibling in ((left[1], right[0]), (right[1], left[0])):
        for index in under:
            paths.setdefault(index, []).append(sibling)
    return _node(left[0], right[0]), left[1] + right[1]


def is_included(entry: bytes, index: int, size: int, path: Sequence[bytes], root: bytes) -> bool:
    """Whether every step of the path leads from this entry, at this place, to the root."""
    if not 0 <= index < size:
        return False
    found, last = leaf_hash(entry), size - 1
    for sibling in path:
        if last == 0:
            return False
        if index % 2 or index == last:
            found = _node(sibling, found)
            # The last subtree of a level may have no sibling for some levels.
            while index and index % 2 == 0:
                index, last = index // 2, last // 2
        else:
            found = _node(found, sibling)
        index, last = index // 2, last // 2
    return last == 0 and found == root

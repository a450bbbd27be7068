"""Arithmetic on rows that are sorted by group, for all the groups at once."""

import numpy as np

_NO_MOVE = 2**62  # the smallest move in a group of one row


class Groups:
    """Runs of rows, which start at the rows ``heads``."""

    def __init__(self, heads: np.ndarray, rows: int) -> None:
        self.heads = heads
        self.tails = np.concatenate((heads[1:], [rows])) - 1  # each group's last row
        self.sizes = self.tails - heads + 1

    def __len__(self) -> int:
        return len(self.heads)

    def select(self, wanted: np.ndarray) -> tuple[np.ndarray, "Groups"]:
        """The rows of the wanted groups, and those groups on their own."""
        sizes = self.sizes[wanted]
        rows = np.flatnonzero(np.repeat(wanted, self.sizes))
        return rows, Groups(np.cumsum(sizes) - sizes, len(rows))

    def by_row(self, by_group: np.ndarray) -> np.ndarray:
        """Each group's value at each of its rows, or for one group in a form that broadcasts."""
        return by_group if len(by_group) == 1 else np.repeat(by_group, self.sizes)

    def reduce(self, function: np.ufunc, values: np.ndarray) -> np.ndarray:
        return np.asarray(function.reduceat(values, self.heads))

    def sum(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(np.add.reduceat(values, self.heads, dtype=np.result_type(values, int)))

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Each group's largest value less its smallest."""
        return np.asarray(self.reduce(np.maximum, values) - self.reduce(np.minimum, values))

    def commonest(self, values: np.ndarray, among: np.ndarray | None = None) -> np.ndarray:
        """Each group's mode of small whole numbers from 0 up. A tie goes to the smaller."""
        return np.asarray(self._tally(values, among).argmax(axis=1))

    def median(self, values: np.ndarray) -> np.ndarray:
        """Each group's lower median of whole numbers that lie close together."""
        least = values.min()
        at_or_below = self._tally(values - least, None).cumsum(axis=1)
        return np.asarray(least + (2 * at_or_below >= self.sizes[:, None]).argmax(axis=1))

    def _tally(self, values: np.ndarray, among: np.ndarray | None) -> np.ndarray:
        """Groups x values: how many rows have each, of all or of those marked."""
        width = values.max() + 1
        cells = self.by_row(width * np.arange(len(self))) + values
        return np.bincount(cells, among, width * len(self)).reshape(len(self), width)

    def since_first(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(values - self.by_row(values[self.heads]))

    def moves(self, values: np.ndarray) -> np.ndarray:
        """Differences from the row before; a group's first row has 0."""
        moves = np.empty_like(values)
        np.subtract(values[1:], values[:-1], out=moves[1:])
        moves[self.heads] = 0
        return moves

    def smallest(self, moves: np.ndarray) -> np.ndarray:
        """Each group's smallest move. The first rows are masked in place, which saves a copy."""
        moves[self.heads] = _NO_MOVE
        smallest = self.reduce(np.minimum, moves)
        moves[self.heads] = 0
        return smallest

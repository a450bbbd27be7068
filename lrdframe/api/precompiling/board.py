"""What the workers tell each other, as files in a temporary folder."""

import uuid
from pathlib import Path


class Board:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def claim(self, kernel: str) -> bool:
        """Whether the kernel was free. Of several that ask at once, exactly one gets it."""
        try:
            (self.folder / f"{kernel}.claim").touch(exist_ok=False)
        except FileExistsError:
            return False
        return True

    def release(self, kernel: str) -> None:
        (self.folder / f"{kernel}.claim").rename(self.folder / f"{uuid.uuid4()}.compiled")

    def count_compiled(self) -> int:
        return len(list(self.folder.glob("*.compiled")))

    def mark_done(self, rehearsal: int) -> None:
        (self.folder / f"{rehearsal}.done").touch()

    def is_done(self, rehearsal: int) -> bool:
        return (self.folder / f"{rehearsal}.done").exists()

    def refuse(self, reason: str) -> None:
        """Leave word that the cache cannot be written."""
        draft = self.folder / f"{uuid.uuid4()}.draft"
        draft.write_text(reason, encoding="utf-8")
        draft.rename(draft.with_suffix(".refusal"))

    def refusal(self) -> str | None:
        reasons = (file.read_text(encoding="utf-8") for file in self.folder.glob("*.refusal"))
        return next(reasons, None)

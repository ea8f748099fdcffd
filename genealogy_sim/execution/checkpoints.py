"""Named arrays in a file with a checksum, from which a stopped job resumes."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from genealogy_sim.system import safe_files


def load_checkpoint(path: Path) -> dict[str, np.ndarray] | None:
    """None if it is missing or damaged."""
    try:
        content = path.read_bytes()
    except OSError:
        return None
    if not safe_files.is_intact(content):
        return None
    with np.load(io.BytesIO(content)) as saved:
        return dict(saved)


def save_checkpoint(path: Path, arrays: Mapping[str, Any]) -> None:
    content = io.BytesIO()
    np.savez(content, **arrays)
    content.write(safe_files.BLANK_SEAL)
    safe_files.write_sealed(path, content.getbuffer())

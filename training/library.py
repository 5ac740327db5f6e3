"""Screens the sources' sounds, and keeps them as arrays that can be mapped into memory."""
import itertools
import json
import zlib
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import torch

from arrays import Audio, Random, unit
from fetch import files_of
from hiss import without_hiss
from sources import SOURCES, Source

LONGEST_TAKE_S = 45
# No family needs more, and decoding takes time.
LONGEST_VOICE_S, LONGEST_FAMILY_S = 1800, 3600
LEAST_VOICE_S = 15
# A take's ends are cut where they lie this far under its loudest.
TRIM_DB = 42
# One voice in this many, and the same share of each other family's takes, is kept for validation.
HELD_OUT_EVERY = 11


@dataclass(frozen=True)
class Grade:
    name: str
    # Of a take's quietest 20 ms under its loudest, which hiss narrows; and of its steepest fall, which a room softens.
    least_range_db: float
    least_fall_db: float
    weight: float


GRADES = (Grade("dry", 44, 28, 1), Grade("fair", 37, 23, 0.45))


@dataclass
class Family:
    """The takes of one voice, or of one kind of noise or music."""
    name: str
    rate: int
    weight: float
    held_out: bool
    ends: list[int]
    samples: Audio

    @property
    def seconds(self) -> float:
        return self.ends[-1] / self.rate

    def take(self, random: Random) -> Audio:
        """Any one take, at unit RMS. Long takes come more often than short ones."""
        index = int(np.searchsorted(self.ends, random.integers(self.ends[-1]), side="right"))
        if random.random() < 0.5:
            index = int(random.integers(len(self.ends)))
        halves = np.array(self.samples[self.ends[index - 1] if index else 0:self.ends[index]])
        # NumPy widens half precision many times slower.
        return unit(torch.from_numpy(halves).float().numpy())


def levels_db(take: Audio, rate: int) -> Audio:
    """Of each 20 ms, without rumble."""
    step = rate // 50
    frames = take[:len(take) // step * step].reshape(-1, step)
    levels: Audio = 10 * np.log10(frames.var(1) + 1e-12)
    return levels


def grade_of(levels: Audio) -> Grade | None:
    """Only falls from near the peak count, since an editor's cut also ends a take steeply."""
    if len(levels) < 10:
        return None
    range_db = levels.max() - np.percentile(levels, 6)
    fall_db = (levels[:-3] - levels[3:])[levels[:-3] > levels.max() - 25].max(initial=0)
    return next((grade for grade in GRADES if range_db > grade.least_range_db and fall_db > grade.least_fall_db), None)


def trimmed(take: Audio, rate: int, levels: Audio) -> Audio:
    """Without the silence at either end, and faded in and out."""
    step = rate // 50
    loud = np.flatnonzero(levels > levels.max() - TRIM_DB)
    take = take[max(loud[0] - 2, 0) * step:(loud[-1] + 3) * step].copy()
    take[:step] *= np.linspace(0, 1, step)
    take[-step:] *= np.linspace(1, 0, step)
    return take


def read_take(path: Path) -> tuple[Audio, int]:
    try:
        with soundfile.SoundFile(path) as file:
            rate = file.samplerate
            if file.frames > LONGEST_TAKE_S * rate:
                file.seek((file.frames - LONGEST_TAKE_S * rate) // 2)
            return file.read(LONGEST_TAKE_S * rate, "float32", always_2d=True)[:, 0], rate
    except RuntimeError:
        return np.zeros(0, "f4"), 48000


def is_held_out(name: str) -> bool:
    return zlib.crc32(name.encode()) % HELD_OUT_EVERY == 0


def read_families(source: Source, paths: list[Path], is_voice: bool) -> list[Family]:
    groups: dict[tuple[str, int, float, bool], list[Audio]] = defaultdict(list)
    seconds_read: dict[str, float] = defaultdict(float)
    for path in paths:
        name = f"{source.name}-{source.family(path)}"
        if seconds_read[name] > (LONGEST_VOICE_S if is_voice else LONGEST_FAMILY_S):
            continue
        take, rate = read_take(path)
        if len(take) < rate // 20 or take.std() < 1e-5:
            continue
        take = take - take.mean()
        key = name, rate, source.weight, is_held_out(path.name)
        if is_voice:
            levels = levels_db(take, rate)
            grade = grade_of(levels)
            if grade is None or rate < 16000:
                continue
            take = trimmed(without_hiss(take, rate), rate, levels)
            key = f"{name}-{grade.name}", rate, source.weight * grade.weight, is_held_out(name)
        seconds_read[name] += len(take) / rate
        groups[key].append((take / abs(take).max()).astype("f2"))
    families = [Family(*key, list(itertools.accumulate(map(len, takes))), np.concatenate(takes))
                for key, takes in groups.items()]
    return [family for family in families if not is_voice or family.seconds > LEAST_VOICE_S]


def build(work: Path, clones: Path, kind: str) -> None:
    """Fetches and decodes the sounds, unless that has been done."""
    store = work / "library" / kind
    if (store / "index.json").exists():
        return
    store.mkdir(parents=True, exist_ok=True)
    rows: list[tuple[str, int, float, bool, list[int]]] = []
    for source in SOURCES[kind]:
        families = read_families(source, files_of(source, work, clones), kind == "voices")
        print(f"{kind}: {sum(family.seconds for family in families) / 60:.0f} minutes of {source.name}", flush=True)
        for family in families:
            np.save(store / f"{len(rows)}.npy", family.samples)
            rows.append((family.name, family.rate, family.weight, family.held_out, family.ends))
    (store / "index.json").write_text(json.dumps(rows))


def load(work: Path, kind: str, held_out: bool) -> list[Family]:
    store = work / "library" / kind
    rows = json.loads((store / "index.json").read_text())
    return [Family(name, rate, weight, held_out, ends, np.load(store / f"{index}.npy", mmap_mode="r"))
            for index, (name, rate, weight, its_held_out, ends) in enumerate(rows) if its_held_out == held_out]

"""Fetches the packages, screens their sounds, and keeps them as arrays that can be mapped into memory."""
import json
import re
import subprocess
import zipfile
import zlib
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from arrays import Audio, Random, unit
from sources import FLITE_VOICES, PACKAGES, SOURCES

LONGEST_TAKE_S = 45
# A take is noisy if its quietest 20 ms lie less than this under its loudest.
LEAST_RANGE_DB = 34
# A voice was recorded in a room if its takes' steepest fall within 60 ms is typically less than this.
LEAST_FALL_DB = 17
LEAST_VOICE_S = 15
# A take's ends are cut where they lie this far under its loudest.
TRIM_DB = 36
# One voice in this many is kept for validation.
HELD_OUT_EVERY = 11


@dataclass
class Family:
    """The takes of one voice, or of one kind of noise or music."""
    name: str
    rate: int
    samples: Audio
    ends: list[int]
    # Of a voice: whether it was recorded with no room to speak of.
    dry: bool

    @property
    def seconds(self) -> float:
        return self.ends[-1] / self.rate

    @property
    def held_out(self) -> bool:
        return zlib.crc32(self.name.encode()) % HELD_OUT_EVERY == 0

    def take(self, random: Random) -> Audio:
        """Any one take, at unit RMS. Long takes come more often than short ones."""
        index = int(np.searchsorted(self.ends, random.integers(self.ends[-1]), side="right"))
        if random.random() < 0.5:
            index = int(random.integers(len(self.ends)))
        take: Audio = self.samples[self.ends[index - 1] if index else 0:self.ends[index]].astype("f4")
        return unit(take)


def fetch(work: Path) -> None:
    """Unpacks the packages under `work`, so that no game is installed."""
    for package in PACKAGES:
        target = work / "packages" / package
        if not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            subprocess.run(["apt-get", "download", "-qq", package], cwd=work, check=True)
            archive = next(work.glob(f"{package}_*.deb"))
            subprocess.run(["dpkg-deb", "-x", archive, work / "unpacking"], check=True)
            (work / "unpacking").rename(target)
            archive.unlink()
        for inner in list(target.rglob("*.pk3")):
            zipfile.ZipFile(inner).extractall(inner.parent)
            inner.unlink()


def synthesise_speech(work: Path) -> None:
    """Most recorded takes are single words, so flite adds running English: it reads licences aloud."""
    licences = Path("/usr/share/common-licenses")
    text = " ".join((licences / name).read_text() for name in ("GFDL-1.3", "Artistic", "CC0-1.0"))
    sentences = [" ".join(words.split()[:30]) for words in re.split(r"[.;:]", text) if len(words.split()) > 5]
    for index, sentence in enumerate(sentences):
        path = work / "packages" / "flite" / FLITE_VOICES[index % len(FLITE_VOICES)] / f"{index}.wav"
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            subprocess.run(["flite", "-voice", path.parent.name, "-t", f"{sentence}.", "-o", path], check=True)


def levels_db(take: Audio, rate: int) -> Audio:
    step = rate // 50
    frames = np.diff(take, prepend=0)[:len(take) // step * step].reshape(-1, step)
    levels: Audio = 10 * np.log10((frames**2).mean(1) + 1e-12)
    return levels


def steepest_fall_db(take: Audio, rate: int) -> float:
    """Only falls from near the peak count, since an editor's cut also ends a take steeply."""
    levels = levels_db(take, rate)
    falls = (levels[:-3] - levels[3:])[levels[:-3] > levels.max() - 25]
    return float(falls.max(initial=0))


def is_clean(take: Audio, rate: int) -> bool:
    levels = levels_db(take, rate)
    return len(levels) > 10 and levels.max() - np.percentile(levels, 4) > LEAST_RANGE_DB


def trimmed(take: Audio, rate: int) -> Audio:
    """Without the silence at either end, and faded in and out."""
    step = rate // 50
    levels = levels_db(take, rate)
    loud = np.flatnonzero(levels > levels.max() - TRIM_DB)
    take = take[max(loud[0] - 2, 0) * step:(loud[-1] + 3) * step].copy()
    take[:step] *= np.linspace(0, 1, step)
    take[-step:] *= np.linspace(1, 0, step)
    return take


def read_families(work: Path, kind: str) -> dict[tuple[str, int], list[Audio]]:
    families = defaultdict(list)
    for source in SOURCES[kind]:
        for path in filter(source.matches, sorted((work / "packages" / source.package).rglob("*"))):
            try:
                with soundfile.SoundFile(path) as file:
                    rate = file.samplerate
                    file.seek(max(file.frames - LONGEST_TAKE_S * rate, 0) // 2)
                    take = file.read(LONGEST_TAKE_S * rate, "float32", always_2d=True)[:, 0]
            except RuntimeError:
                continue
            if len(take) < rate // 20 or take.std() < 1e-5:
                continue
            take = take - take.mean()
            if kind == "voices":
                if rate < 16000 or not is_clean(take, rate):
                    continue
                take = trimmed(take, rate)
            families[f"{source.package}-{source.family(path)}", rate].append((take / abs(take).max()).astype("f2"))
    return families


def is_dry(takes: list[Audio], rate: int) -> bool:
    return bool(np.median([steepest_fall_db(take.astype("f4"), rate) for take in takes[:100]]) > LEAST_FALL_DB)


def load(work: Path, kind: str) -> list[Family]:
    """Decodes the sounds the first time that it is called."""
    store = work / "library" / kind
    index = store / "index.json"
    if not index.exists():
        fetch(work)
        synthesise_speech(work)
        store.mkdir(parents=True, exist_ok=True)
        rows = []
        for (name, rate), takes in read_families(work, kind).items():
            if kind != "voices" or sum(map(len, takes)) > LEAST_VOICE_S * rate:
                np.save(store / f"{name}-{rate}.npy", np.concatenate(takes))
                ends = np.cumsum([len(take) for take in takes]).tolist()
                rows.append((name, rate, ends, kind == "voices" and is_dry(takes, rate)))
        index.write_text(json.dumps(rows))
    return [Family(name, rate, np.load(store / f"{name}-{rate}.npy", mmap_mode="r"), ends, dry)
            for name, rate, ends, dry in json.loads(index.read_text())]

"""Puts the sounds of each source into a folder of its own. No package is installed, and no repository checked out."""
import shutil
import subprocess
import zipfile
from pathlib import Path

from sources import SOURCES, Repository, Source


def unpack_package(package: str, work: Path, target: Path) -> None:
    if not any(work.glob(f"{package}_*.deb")):
        subprocess.run(["apt-get", "download", "-qq", package], cwd=work, check=True)
    archive = next(work.glob(f"{package}_*.deb"))
    subprocess.run(["dpkg-deb", "-x", archive, target], check=True)
    archive.unlink()
    for inner in [*target.rglob("*.pk3"), *target.rglob("public.zip")]:
        with zipfile.ZipFile(inner) as packed:
            packed.extractall(inner.parent, [name for name in packed.namelist() if name.endswith((".ogg", ".wav"))])
        inner.unlink()


def unpack_repository(repository: Repository, clones: Path, target: Path) -> None:
    """Takes only the files that some source asks for."""
    clone = clones / repository.name
    if not clone.exists():
        address = f"https://github.com/{repository.owner}/{repository.name}"
        subprocess.run(["git", "clone", "--bare", address, clone], check=True)
    sources = [source for kind in SOURCES.values() for source in kind if source.origin == repository]
    listing = subprocess.check_output(["git", "-C", clone, "ls-tree", "-rz", repository.commit], text=True)
    pipe = subprocess.PIPE
    with subprocess.Popen(["git", "-C", clone, "cat-file", "--batch"], stdin=pipe, stdout=pipe) as git:
        assert git.stdin and git.stdout
        for entry in filter(None, listing.split("\0")):
            about, name = entry.split("\t", 1)
            if not any(source.matches(target / name) for source in sources):
                continue
            git.stdin.write(f"{about.split()[2]}\n".encode())
            git.stdin.flush()
            size = git.stdout.readline().split()[-1]
            # A partial clone lacks its largest files.
            if size != b"missing":
                (target / name).parent.mkdir(parents=True, exist_ok=True)
                (target / name).write_bytes(git.stdout.read(int(size) + 1)[:-1])


def files_of(source: Source, work: Path, clones: Path) -> list[Path]:
    target = work / "sources" / source.name
    if not target.exists():
        unfinished = work / "sources" / f"{source.name}.part"
        shutil.rmtree(unfinished, ignore_errors=True)
        unfinished.mkdir(parents=True)
        if isinstance(source.origin, str):
            unpack_package(source.origin, work, unfinished)
        else:
            unpack_repository(source.origin, clones, unfinished)
        unfinished.rename(target)
    return sorted(filter(source.matches, target.rglob("*")))

"""Puts trained weights into the product, with a sound that the trainer has cleaned, for the tests to compare with."""
import argparse
import shutil
from pathlib import Path

import numpy as np
import soundfile

from recipe import PROOF_RATE
from recipes import RECIPES
from weights import read_weights

ROOT = Path(__file__).resolve().parents[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("remover", choices=RECIPES)
    parser.add_argument("work", type=Path, help="the folder that train.py was given")
    options = parser.parse_args()
    recipe = RECIPES[options.remover]
    weights = ROOT / "common/removers" / recipe.name / "learned/weights.bin"
    shutil.copyfile(options.work / recipe.name / "weights.bin", weights)
    network = recipe.first_network()
    read_weights(network, weights.read_bytes())
    samples = np.rint(2**15 * np.stack(recipe.proof(network), 1)).astype("i2")
    soundfile.write(ROOT / f"tests/common/{recipe.name}_proof.flac", samples, PROOF_RATE)


if __name__ == "__main__":
    main()

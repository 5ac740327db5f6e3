"""Puts trained weights into the product, with an example of the network's output for the tests to compare with."""
import argparse
import shutil
from pathlib import Path

import torch

from examples import ExampleMaker
from network import Network
from weights import read_weights

ROOT = Path(__file__).resolve().parents[1]
# Few, to keep the file small, and from where the talker is under way.
EXAMPLE_FRAMES = slice(150, 158)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path, help="the folder that train.py wrote weights.bin to")
    parser.add_argument("--code", type=Path, required=True, help="the library built from example.cpp")
    options = parser.parse_args()
    weights = ROOT / "common/removers/dereverb/learned/weights.bin"
    shutil.copyfile(options.work / "weights.bin", weights)
    network = Network()
    read_weights(network, weights)

    # Rows of float32: the features, and then the gains and the verdicts, without the future and with it.
    features = torch.from_numpy(ExampleMaker(options.work, options.code, True).make(1).features[EXAMPLE_FRAMES])
    columns = [features.flatten(1)]
    with torch.no_grad():
        for offline in (0, 1):
            gains, verdicts = network(features[:, None], network.blank_memories(1), offline)
            columns += [gains.flatten(1), verdicts.sigmoid().flatten(1)]
    torch.cat(columns, 1).numpy().astype("<f4").tofile(ROOT / "tests/common/room_network_example.bin")


if __name__ == "__main__":
    main()

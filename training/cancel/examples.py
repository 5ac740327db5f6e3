"""Examples: calls as the product's own C++ sees them. Each comes from its number alone."""
import numpy as np
from scipy import ndimage

from arrays import Audio, Random
from cancel.scenes import draw
from composer import Composer
from native import native

# As in common/removers/cancel/learned/, and in example.cpp.
CELLS, FEATURES, STATUS = 80, 12, 8
PRODUCTS = 7
# By cell: the magnitudes of what the linear stage left and of what is wanted, and the cosine between them; and the
# logarithm of the steady noise over the noise floor.
TARGETS = 4
# Whether the microphone hears the reference, whether the network is at work, and whether someone near talks.
FLAGS = 3
CHUNK_FRAMES = 192

# With the length of a frame at each.
RATES = {(16000, 512): 0.76, (48000, 1536): 0.14, (44100, 1344): 0.07, (8000, 256): 0.03}
CHUNKS = {3: 0.2, 5: 0.35, 8: 0.3, 12: 0.15}
# Noise is wanted only while it is this many times the echo in it. Otherwise comfort noise stands in for it.
MASKING_RATIO = 10
NOISE_FRAMES = 61
# The level of an example is that of the near voice, and with this weight that of what the linear stage left.
LEFT_WEIGHT = 0.15


def hear(sounds: Audio, rate: int, size: int) -> tuple[Audio, Audio, Audio]:
    """The features, the products as [product][frame][cell], and whether the network is at work."""
    hop = size // 4
    padded = np.pad(sounds, ((0, 0), (size - hop, 0))).astype("f4")
    rows = np.zeros((sounds.shape[1] // hop, CELLS * FEATURES + STATUS + PRODUCTS * CELLS + 1), "f4")
    native().echoform_make_call(padded.ctypes, padded.shape[1], rate, rows.ctypes)
    features, products, working = np.split(rows, [CELLS * FEATURES + STATUS, -1], 1)
    return features, products.reshape(-1, PRODUCTS, CELLS).swapaxes(0, 1), working[:, 0]


def make_example(composer: Composer, random: Random, _: int) -> Audio:
    """One row a frame: its features, targets and flags."""
    rate, size = list(RATES)[random.choice(len(RATES), p=list(RATES.values()))]
    frames = CHUNK_FRAMES * int(random.choice(list(CHUNKS), p=list(CHUNKS.values())))
    scene = draw(composer, random, frames * size // 4, rate)
    features, products, working = hear(scene.sounds, rate, size)
    level = products[3].sum(1).mean() + LEFT_WEIGHT * products[0].sum(1).mean()
    left, left_near, left_noise, near, near_noise, noise, floor = products * (CELLS / (level + 1e-20))

    echo = np.maximum(left + near + noise + 2 * (near_noise - left_near - left_noise), 0)
    steady = ndimage.uniform_filter1d(noise, NOISE_FRAMES, 0).clip(min=0) + 1e-12
    kept = steady / (steady + MASKING_RATIO * ndimage.maximum_filter1d(echo, 3, 0))
    wanted = np.maximum(near + 2 * kept * near_noise + kept**2 * noise, 0)
    cosine = (left_near + kept * left_noise) / (np.sqrt(left * wanted) + 1e-20)
    targets = np.sqrt(left), np.sqrt(wanted), cosine.clip(-1, 1), np.log(steady / (floor + 1e-12))
    talks = ndimage.maximum_filter1d(near.sum(1), 9) > 1e-3 * CELLS
    flags = np.stack([scene.echoes[::size // 4], working, talks], 1)
    rows: Audio = np.hstack([features, *targets, flags]).clip(-6e4, 6e4).astype("f2")
    return rows

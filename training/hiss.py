"""Takes a recording's own faint hiss out of a voice. Left in, it would teach that hiss between words is to be kept."""
import numpy as np
from scipy import fft, ndimage

from arrays import Audio

FRAME_S = 0.032
# Powers are averaged over so many frames and bins, so that the gains leave no twitter.
SMOOTHING = 3, 5
# A bin's hiss lies this factor over its quietest tenth. Somewhat more than all of it is subtracted.
QUIETEST_SHARE, HISS_OVER_QUIETEST = 0.1, 3
LEAST_GAIN = 0.03


def without_hiss(take: Audio, rate: int) -> Audio:
    """A Wiener filter, which is exact enough where the voice is far louder."""
    hop = int(fft.next_fast_len(int(FRAME_S * rate / 2), real=True))
    window = np.sin(np.pi * (np.arange(2 * hop, dtype="f4") + 0.5) / (2 * hop))
    hops = np.pad(take, (hop, hop + -len(take) % hop)).reshape(-1, hop)
    spectra = fft.rfft(np.hstack([hops[:-1], hops[1:]]) * window)
    powers = ndimage.uniform_filter(spectra.real**2 + spectra.imag**2, SMOOTHING).clip(1e-20)
    hiss = HISS_OVER_QUIETEST * np.quantile(powers[::2], QUIETEST_SHARE, 0).astype("f4")
    frames = fft.irfft(spectra * np.maximum(1 - hiss / powers, LEAST_GAIN)) * window
    cleaned: Audio = (frames[:-1, hop:] + frames[1:, :hop]).ravel()[:len(take)]
    return cleaned

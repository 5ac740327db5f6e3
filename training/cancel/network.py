"""The network, as common/removers/cancel/learned/network.cpp runs it."""
import torch
from torch import Tensor, nn

from cancel.examples import CELLS, FEATURES, STATUS
from layers import Across, Dense, Recurrent, levelled

# A band is 4 cells, seen with 2 more on either side.
BAND_CELLS, BAND_MARGIN = 4, 2
BANDS = CELLS // BAND_CELLS
BAND_WIDTH, WHOLE_WIDTH = 32, 128


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.place = nn.Parameter(0.1 * torch.randn(BANDS * BAND_WIDTH))
        self.band_in = Across(FEATURES, BAND_WIDTH, BAND_CELLS, BAND_MARGIN)
        self.band_past = Recurrent(BAND_WIDTH)
        self.whole_in = Dense(BANDS * BAND_WIDTH, WHOLE_WIDTH)
        self.status_in = Dense(STATUS, WHOLE_WIDTH, 0.5)
        self.whole_past = Recurrent(WHOLE_WIDTH)
        self.whole_again = Recurrent(WHOLE_WIDTH)
        self.whole_out = Dense(WHOLE_WIDTH, BANDS * BAND_WIDTH, 0.3)
        self.band_again = Recurrent(BAND_WIDTH)
        self.last_from_band = Dense(BAND_WIDTH, BAND_WIDTH)
        self.last_from_cells = Dense(BAND_CELLS * FEATURES, BAND_WIDTH, 0.5)
        self.last_out = Dense(BAND_WIDTH, 2 * BAND_CELLS, 0.1)
        self.verdict = Dense(WHOLE_WIDTH, 1, 0.1)

    @staticmethod
    def blank_memories(lanes: int) -> list[Tensor]:
        band, whole = (lanes, BANDS, BAND_WIDTH), (lanes, WHOLE_WIDTH)
        return [torch.zeros(shape) for shape in (band, whole, whole, band)]

    def forward(self, features: Tensor, memories: list[Tensor]) -> tuple[Tensor, Tensor, Tensor]:
        """Gives log odds: of the gain and of the noise as [frame][lane][cell], and of an echo. Updates `memories`."""
        cells = features[..., :-STATUS].unflatten(2, (CELLS, FEATURES)).float()
        bands = torch.relu_(self.band_in(cells) + self.place.view(BANDS, -1))
        bands = bands + self.band_past(bands, memories[0])
        whole = self.whole_in(bands.flatten(2)) + self.status_in(features[..., -STATUS:].float())
        whole = whole + self.whole_past(levelled(whole), memories[1])
        whole = levelled(whole + self.whole_again(levelled(whole), memories[2]))
        bands = bands + self.whole_out(whole).view_as(bands)
        bands = bands + self.band_again(bands, memories[3])
        last = self.last_from_band(bands) + self.last_from_cells(cells.reshape(*bands.shape[:3], -1))
        gain, noise = self.last_out(torch.relu_(last)).split(BAND_CELLS, 3)
        return gain.flatten(2), noise.flatten(2), self.verdict(whole)[..., 0]

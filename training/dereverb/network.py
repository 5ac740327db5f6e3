"""The network, as common/removers/dereverb/learned/network.cpp runs it."""
import torch
from torch import Tensor, nn

from dereverb.examples import CELLS, FEATURES, TAPS, VERDICTS
from layers import Across, Dense, Recurrent, levelled

# A patch is 4 cells, seen with 6 more on either side. A band is two patches.
PATCH_CELLS, PATCH_MARGIN, BAND_PATCHES = 4, 6, 2
PATCHES = CELLS // PATCH_CELLS
BANDS = PATCHES // BAND_PATCHES
CELL_WIDTH, PATCH_WIDTH, BAND_WIDTH, NEIGHBOURS_WIDTH, WHOLE_WIDTH = 16, 32, 48, 64, 256
# A cell's outputs, as in estimate.hpp: four odds, and then a complex weight for each tap.
GAIN, NOISE_SHARE, ROOM_SHARE, RESTORED, FIRST_WEIGHT = range(5)
OUTPUTS = FIRST_WEIGHT + 2 * TAPS


class Neighbours(nn.Module):
    """Compares each band with the two beside it. It gives what is to be added to its input."""

    def __init__(self) -> None:
        super().__init__()
        self.compare = Across(BAND_WIDTH, NEIGHBOURS_WIDTH, 1, 1)
        self.out = Dense(NEIGHBOURS_WIDTH, BAND_WIDTH, 0)

    def forward(self, bands: Tensor) -> Tensor:
        found: Tensor = self.out(torch.relu(self.compare(bands)))
        return found


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.place = nn.Parameter(0.1 * torch.randn(PATCHES * PATCH_WIDTH))
        self.patch_in = Across(FEATURES, PATCH_WIDTH, PATCH_CELLS, PATCH_MARGIN, 1.4)
        self.band_in = Dense(BAND_PATCHES * PATCH_WIDTH, BAND_WIDTH)
        self.first_neighbours = Neighbours()
        self.band_past = Recurrent(BAND_WIDTH)
        self.band_future = Recurrent(BAND_WIDTH)
        self.whole_in = Dense(BANDS * BAND_WIDTH, WHOLE_WIDTH)
        self.whole_past = Recurrent(WHOLE_WIDTH)
        self.whole_future = Recurrent(WHOLE_WIDTH)
        self.whole_again = Recurrent(WHOLE_WIDTH)
        self.whole_out = Dense(WHOLE_WIDTH, BANDS * BAND_WIDTH, 0.3)
        self.second_neighbours = Neighbours()
        self.band_again = Recurrent(BAND_WIDTH)
        self.third_neighbours = Neighbours()
        self.band_out = Dense(BAND_WIDTH, BAND_PATCHES * PATCH_WIDTH, 0.7)
        self.patch_mix = Across(PATCH_WIDTH, PATCH_WIDTH, 1, 1, 1.4)
        self.patch_out = Dense(PATCH_WIDTH, PATCH_CELLS * CELL_WIDTH, 0.5)
        self.cell_in = Dense(FEATURES, CELL_WIDTH)
        self.cell_out = Dense(CELL_WIDTH, OUTPUTS, 0.02)
        self.verdict = Dense(WHOLE_WIDTH, VERDICTS, 0.1)
        self.cell_out.bias.data[RESTORED] = -1

    @staticmethod
    def blank_memories(lanes: int) -> list[Tensor]:
        band, whole = (lanes, BANDS, BAND_WIDTH), (lanes, WHOLE_WIDTH)
        return [torch.zeros(shape) for shape in (band, whole, whole, band)]

    def forward(self, features: Tensor, memories: list[Tensor], offline: bool) -> tuple[Tensor, Tensor]:
        """Gives [output][frame][lane][cell], and the log odds of the verdicts. Updates `memories`.

        Offline, the frames also hear their future.
        """
        frames, lanes = features.shape[:2]
        patches = torch.relu_(self.patch_in(features) + self.place.view(PATCHES, -1))
        bands = self.band_in(patches.view(frames, lanes, BANDS, -1))
        bands = bands + self.first_neighbours(bands)
        bands = bands + self.band_past(bands, memories[0])
        if offline:
            bands = bands + self.band_future.from_future(bands)
        whole = self.whole_in(bands.flatten(2))
        whole = whole + self.whole_past(levelled(whole), memories[1])
        if offline:
            whole = whole + self.whole_future.from_future(levelled(whole))
        whole = levelled(whole + self.whole_again(levelled(whole), memories[2]))
        bands = bands + self.whole_out(whole).view_as(bands)
        bands = bands + self.second_neighbours(bands)
        bands = bands + self.band_again(bands, memories[3])
        bands = bands + self.third_neighbours(bands)
        patches = torch.relu_(patches + self.band_out(bands).view_as(patches))
        cells = self.patch_out(torch.relu(self.patch_mix(patches))).view(-1, CELL_WIDTH)
        cells = torch.relu_(cells + self.cell_in(features.flatten(0, 2)))
        outputs = torch.addmm(self.cell_out.bias[:, None], self.cell_out.weight, cells.T)
        return outputs.view(OUTPUTS, frames, lanes, CELLS), self.verdict(whole)

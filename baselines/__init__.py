"""The paper's eight rivals, two later methods, and references: SRC, CRC, IGO, two networks and a noise filter."""

from uwlla.baselines.crc import CRC
from uwlla.baselines.egsnr import EGSNR
from uwlla.baselines.embedding import Embedding
from uwlla.baselines.filtered import FilteredIGO, FilteredNetwork, ImpulseFilter
from uwlla.baselines.flr_irnnls import FLRIRNNLS
from uwlla.baselines.gd_haslr import GDHASLR
from uwlla.baselines.hq import HQ
from uwlla.baselines.igo import IGO
from uwlla.baselines.irgsc import IRGSC
from uwlla.baselines.lum import LUM
from uwlla.baselines.network import Network
from uwlla.baselines.nmr import NMR
from uwlla.baselines.rrc import RRC
from uwlla.baselines.src import SRC

__all__ = [
    "CRC",
    "EGSNR",
    "FLRIRNNLS",
    "GDHASLR",
    "HQ",
    "IGO",
    "IRGSC",
    "LUM",
    "NMR",
    "RRC",
    "SRC",
    "Embedding",
    "FilteredIGO",
    "FilteredNetwork",
    "ImpulseFilter",
    "Network",
]

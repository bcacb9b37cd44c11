"""The paper's eight rivals, the methods that it describes or cites, later ones, and plain references."""

from uwlla.baselines.cesr import CESR
from uwlla.baselines.crc import CRC
from uwlla.baselines.egsnr import EGSNR
from uwlla.baselines.embedding import Embedding
from uwlla.baselines.filtered import FilteredIGO, FilteredNetwork, ImpulseFilter
from uwlla.baselines.flr_irnnls import FLRIRNNLS
from uwlla.baselines.gd_haslr import GDHASLR
from uwlla.baselines.hq import HQ
from uwlla.baselines.igo import IGO
from uwlla.baselines.irgsc import IRGSC
from uwlla.baselines.ldmr import LDMR
from uwlla.baselines.lrc import LRC
from uwlla.baselines.lum import LUM
from uwlla.baselines.network import Network
from uwlla.baselines.nmr import NMR
from uwlla.baselines.procrc import ProCRC
from uwlla.baselines.rlrc import RLRC
from uwlla.baselines.rmr import RMR
from uwlla.baselines.rrc import RRC
from uwlla.baselines.rsc import RSC
from uwlla.baselines.src import SRC
from uwlla.baselines.ssrc import SSRC

__all__ = [
    "CESR",
    "CRC",
    "EGSNR",
    "FLRIRNNLS",
    "GDHASLR",
    "HQ",
    "IGO",
    "IRGSC",
    "LDMR",
    "LRC",
    "LUM",
    "NMR",
    "RLRC",
    "RMR",
    "RRC",
    "RSC",
    "SRC",
    "SSRC",
    "Embedding",
    "FilteredIGO",
    "FilteredNetwork",
    "ImpulseFilter",
    "Network",
    "ProCRC",
]

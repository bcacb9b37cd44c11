"""The paper's eight rivals, and five references: SRC, CRC, gradient orientations and two trained networks."""

from uwlla.baselines.crc import CRC
from uwlla.baselines.embedding import Embedding
from uwlla.baselines.flr_irnnls import FLRIRNNLS
from uwlla.baselines.hq import HQ
from uwlla.baselines.igo import IGO
from uwlla.baselines.irgsc import IRGSC
from uwlla.baselines.lum import LUM
from uwlla.baselines.network import Network
from uwlla.baselines.nmr import NMR
from uwlla.baselines.rrc import RRC
from uwlla.baselines.src import SRC

__all__ = ["CRC", "FLRIRNNLS", "HQ", "IGO", "IRGSC", "LUM", "NMR", "RRC", "SRC", "Embedding", "Network"]

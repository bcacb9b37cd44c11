"""The paper's eight rivals, and the two references of the field, SRC and CRC."""

from uwlla.baselines.crc import CRC
from uwlla.baselines.flr_irnnls import FLRIRNNLS
from uwlla.baselines.hq import HQ
from uwlla.baselines.irgsc import IRGSC
from uwlla.baselines.lum import LUM
from uwlla.baselines.nmr import NMR
from uwlla.baselines.rrc import RRC
from uwlla.baselines.src import SRC

__all__ = ["CRC", "FLRIRNNLS", "HQ", "IRGSC", "LUM", "NMR", "RRC", "SRC"]

from .estimator import RobustClassifier as RobustClassifier
from .experiments.records import read_records as read_records
from .hybrid.classifier import Hybrid as Hybrid
from .own.identification import FaceGallery as FaceGallery
from .solution import Solution as Solution
from .spatial_mixture import SpatialMixture as SpatialMixture
from .unified import UWLLA as UWLLA

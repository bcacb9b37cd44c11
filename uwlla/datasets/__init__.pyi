from .ar import load_ar as load_ar
from .lfw import load_lfw as load_lfw
from .own import Split as Split
from .own import load_folder as load_folder
from .own import load_mat as load_mat
from .synthetic import load_synthetic as load_synthetic
from .yale import load_exyaleb as load_exyaleb

import numpy as np
import pytest

from uwlla import make_method
from uwlla.config.choices import options
from uwlla.config.settings import shipped_node
from uwlla.config.targets import target_of

VARIANTS = ("hq_a", "rrc_l1", "procrc_robust", "rmr_", "uwlla_", "hybrid_", "spatial_mixture_")
# None stands for the value that suits the loss or the penalty.
BY_FORM = {"hq_m": {"scale"}, "rrc_l2": {"lam", "max_passes"}}


@pytest.mark.parametrize("name", [name for name in options("method") if not name.startswith(VARIANTS)])
def test_a_class_s_defaults_are_those_of_its_yaml(name):
    plain, made = target_of(shipped_node("method", name))().get_params(), make_method(name).get_params()
    assert {key for key in plain if plain[key] != made[key]} == BY_FORM.get(name, set())


@pytest.mark.parametrize("name", BY_FORM)
def test_a_default_of_none_gives_the_yaml_s_value(name, faces, occluded):
    models = target_of(shipped_node("method", name))(), make_method(name)
    first, second = (model.fit(faces.train, faces.train_labels).solve(occluded[:2]).coefficients for model in models)
    np.testing.assert_array_equal(first, second)


def test_a_corruption_picks_the_published_constant():
    assert [make_method("rrc_l2", name).quantile for name in ("none", "scarf", "pixel")] == [0.8, 0.6, 0.5]

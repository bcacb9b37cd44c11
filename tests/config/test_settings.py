import pytest
from omegaconf import OmegaConf

from uwlla.config.choices import options
from uwlla.config.settings import GROUPS, compose, shipped_node


@pytest.mark.parametrize("group", GROUPS)
def test_the_quick_reading_of_a_shipped_file_is_hydras(group):
    for name in options(group):
        assert shipped_node(group, name) == OmegaConf.to_container(compose("config", [f"{group}={name}"]))[group]

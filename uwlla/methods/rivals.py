"""A stub can only name what lies inside its package, so the rivals are reached through here."""

from uwlla.baselines import *  # noqa: F403

"""Figures with sliders: live under a Jupyter kernel, and drawn in advance for the website."""

from aaa_lib.explorers.explorer import Explorer, explore
from aaa_lib.explorers.history import explore_history
from aaa_lib.explorers.slider import Slider

__all__ = ["Explorer", "Slider", "explore", "explore_history"]

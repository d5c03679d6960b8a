"""Settings, checked once and compiled: `check` prints the plan and `run` executes it."""

from node.settings.plan.compiler import compile_text, load
from node.settings.plan.output import OutputPlan
from node.settings.plan.whole import Plan

__all__ = ["OutputPlan", "Plan", "compile_text", "load"]

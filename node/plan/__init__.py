"""Settings, checked once and compiled: `check` prints the plan and `run` executes it."""

from node.plan.compiler import compile_text, load
from node.plan.output import OutputPlan
from node.plan.whole import Plan

__all__ = ["OutputPlan", "Plan", "compile_text", "load"]

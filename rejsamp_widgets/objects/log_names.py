"""Tell from a Python function's name that it may give a log density. Its values cannot tell."""

import re
from collections.abc import Callable

from ..advice import Advice

_OF_A_DENSITY = (
    "p|f|q|l|pi|pdf|pmf|pr|prob|probs|probability|dens|density|post|posterior|prior|joint|target|"
    "lik|like|lh|lhood|likelihood|kernel|mass|unnorm[a-z]*|cond[a-z]*|marginal|full[a-z]*"
)
# log_post, norm_logpdf and lnprob are such names; lognormal, log_normal_pdf and logistic are not.
_LOG_NAME = re.compile(
    rf"(?:^|_)(?:(?:log|ln)_?(?:{_OF_A_DENSITY})|lp[dm]?f|n?ll|lp)(?:$|_|\d)"
    rf"|(?:^|_)(?:{_OF_A_DENSITY})_(?:log|ln)$|^log_\w+_(?:post|posterior|lik|likelihood)$"
)


def _is_log_name(name: str) -> bool:
    return bool(_LOG_NAME.search(re.sub("(?<=[a-z])(?=[A-Z])", "_", name).lower()))


def _log_name(call: Callable[..., object]) -> str | None:
    """The name that suggests a logarithm: the function's own, or one that a lambda passes on."""
    call = getattr(call, "func", call)  # A partial.
    names = [getattr(call, "__name__", type(call).__name__)]
    if names == ["<lambda>"] and hasattr(call, "__code__"):
        names = [*call.__code__.co_names, *call.__code__.co_freevars]
    if any(re.search("exp|^e$|pow", name) for name in names if not _is_log_name(name)):
        return None
    return next(filter(_is_log_name, names), None)


def log_caution(call: Callable[..., object]) -> str | None:
    if not (suspect := _log_name(call)):
        return None
    return (
        f"{suspect} sounds like a log density, but it is taken as the density itself. If it is "
        f"a logarithm the draws are wrong: {Advice.IS_IT_A_LOG}"
    )

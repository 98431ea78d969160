"""More redundancy types and lifetimes for rrap. The classes are named, not imported, until one is used."""

import rrap


@rrap.hookimpl
def rrap_redundancy() -> dict[str, str]:
    return {"k_mixed": f"{__name__}.k_mixed:KMixed", "common_cause": f"{__name__}.common_cause:CommonCause"}


@rrap.hookimpl
def rrap_lifetime() -> dict[str, str]:
    return {"loglogistic": f"{__name__}.loglogistic:LogLogistic"}

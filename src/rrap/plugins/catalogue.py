"""What the project's own plugin packages provide, so that an unknown name can point to one."""

PACKAGES: dict[str, dict[str, tuple[str, ...]]] = {}


def provider(kind: str, name: str) -> str | None:
    return next((package for package, kinds in PACKAGES.items() if name in kinds.get(kind, ())), None)

"""Which stages a choice of groups builds."""

from collections.abc import Collection, Sequence

from assets.engine.stage import Stage


def with_upstream(stages: Sequence[Stage], groups: Collection[str]) -> set[str]:
    """The names of these groups' stages, or of these stages, and of all that they build on."""
    chosen: set[str] = set()
    for stage in reversed(stages):
        if stage.group in groups or stage.name in {*groups, *chosen}:
            chosen |= {stage.name, *(needed.name for needed in stage.upstream)}
    return chosen


class Selection:
    """What the setting `operations.groups` asks for, which is everything if it is not set."""

    def __init__(self, stages: Sequence[Stage], groups: Collection[str] | None) -> None:
        groups = groups or {stage.group for stage in stages}
        whole = with_upstream(stages, groups)
        self.left_out = [stage for stage in stages if stage.name not in whole]
        self._in_part = {stage.name for stage in self.left_out if stage.comes_with in groups}
        self.built = whole | self._in_part

    def upstream_of(self, stage: Stage) -> list[Stage]:
        """What is built before it. A stage that only comes with a group asks for nothing more."""
        is_whole = stage.name not in self._in_part
        return [needed for needed in stage.upstream if is_whole or needed.name in self.built]

"""Decide which of the analysts' tables and views go into the new file, and what becomes of the old ones."""

from dataclasses import dataclass, field
from pathlib import Path

from duckdb import DuckDBPyConnection

from h2_pipeline.errors import shown_path
from h2_pipeline.store.analysts import set_aside, snapshot
from h2_pipeline.store.analysts.contents import Contents, Item, read_contents, recreate
from h2_pipeline.store.analysts.open_files import has_writer, is_empty, stamp
from h2_pipeline.store.analysts.set_aside import SetAside


@dataclass
class _Source:
    """One file that may hold an analyst's work."""

    copy: snapshot.Snapshot
    contents: Contents | None
    log_stamp: str
    carried: dict[str, str]
    left_behind: set[str] = field(default_factory=set)

    @property
    def theirs(self) -> dict[str, Item]:
        return self.contents.theirs if self.contents else {}

    @property
    def readable(self) -> bool:
        return self.copy.whole and self.contents is not None


class Carry:
    """The analysts' work in the present file, merged with what they have since done in earlier ones."""

    def __init__(self, database: Path, scratch: Path) -> None:
        self._database = database
        self._overtaken = False
        self._present = None
        if database.exists():
            self._present = _read(database, snapshot.own_log(database), scratch / "present", {})
        self._items = dict(self._present.theirs) if self._present else {}
        self._earlier = {
            aside: _read(aside.file, aside.log, scratch / f"earlier{number}", aside.carried())
            for number, aside in enumerate(set_aside.followed(database))
        }
        for source in self._earlier.values():
            self._merge(source)

    def intact_copy(self, our_digest: str) -> Path | None:
        """A copy of the present file, if our part of it is still what we wrote."""
        present = self._present
        return (
            present.copy.file
            if present and present.contents and present.contents.ours == our_digest
            else None
        )

    @property
    def is_done(self) -> bool:
        """Whether the present file already holds all the analysts' work."""
        return self._present is not None and self._present.readable and self._items == self._present.theirs

    @property
    def saw_everything(self) -> bool:
        """False if an earlier file, still followed, has been written since it was read."""
        return not self._overtaken

    def write_into(self, new: DuckDBPyConnection) -> None:
        failed = recreate(new, self._items)
        for source in self._sources:
            source.left_behind |= failed & source.theirs.keys()

    def settle(self, replaced: SetAside | None) -> list[str]:
        """Once the file in place holds their work, let go of the old ones. Returns what to tell the user."""
        sources = self._earlier | ({replaced: self._present} if replaced and self._present else {})
        # In this order: whatever a holder did before it let go then shows in the stamps.
        held = {aside for aside in sources if has_writer(aside.file)}
        set_aside.gather_stray_log(self._database)
        notes = []
        for aside, source in sources.items():
            overtaken = snapshot.joint_stamp(aside.file, aside.log) != source.copy.stamp
            self._overtaken |= overtaken
            if aside in held or overtaken:
                aside.note_carried(self._database.parent, _carried_now(source))
                notes.append(_still_open(aside, self._database))
            elif reason := self._reason_to_keep(aside, source):
                aside.hand_over(self._database.parent, reason, log_replays=source.copy.whole)
            else:
                aside.discard()
        return notes

    def _merge(self, source: _Source) -> None:
        """A three-way merge by item, against what was last carried over from `source`."""
        if source.contents is None:
            return
        base = source.carried if self._present and self._present.contents else {}
        for name in {**source.theirs, **base}:
            then, there, here = base.get(name), _digest(source.theirs, name), _digest(self._items, name)
            if there in (then, here):
                continue
            if there is None:
                if here == then and source.readable:
                    del self._items[name]
            elif here in (then, None):
                self._items[name] = source.theirs[name]
            elif self._present and _replayed_log_of(self._present, source):
                # The writer who died was likelier in the file that is known to have had one.
                self._items[name] = source.theirs[name]
                self._present.left_behind.add(name)
            else:
                source.left_behind.add(name)

    @property
    def _sources(self) -> list[_Source]:
        return [source for source in (self._present, *self._earlier.values()) if source]

    def _reason_to_keep(self, aside: SetAside, source: _Source) -> str | None:
        advice = "Take what you need from it, then delete its folder"
        if source.left_behind:
            names = ", ".join(sorted(source.left_behind))
            return f"holds work that could not be carried over: {names}. {advice}"
        if source.contents is None and not is_empty(aside.file):
            return f"is damaged. The results were rebuilt, but any work of your own is still in it. {advice}"
        if not source.copy.whole and not any(_replayed_log_of(source, other) for other in self._sources):
            return f"the last changes of a connection that died could not be read from its log. {advice}"
        return None


def _read(file: Path, log: Path | None, folder: Path, carried: dict[str, str]) -> _Source:
    copy = snapshot.take(file, log, folder)
    return _Source(copy, read_contents(copy.file), stamp(log), carried)


def _replayed_log_of(one: _Source, other: _Source) -> bool:
    """Whether `other` was given the same log as `one`, and could replay it."""
    return other.readable and other.log_stamp == one.log_stamp != ""


def _digest(items: dict[str, Item], name: str) -> str | None:
    return items[name].digest if name in items else None


def _carried_now(source: _Source) -> dict[str, str]:
    digests = {name: item.digest for name, item in source.theirs.items() if name not in source.left_behind}
    unread = source.left_behind if source.readable else source.carried.keys() - digests.keys()
    return digests | {name: source.carried[name] for name in unread if name in source.carried}


def _still_open(aside: SetAside, database: Path) -> str:
    return (
        f"{shown_path(aside.file)}: a connection still has this earlier file open for writing, and sees the "
        f"earlier results until it reconnects. Each run carries its tables and views over to {database.name}"
    )

"""Download a data set, check it against the manifest, and only then put it in place."""

import errno
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, nullcontext
from pathlib import Path

from uwlla.datasets.catalog import KNOWN, data_root
from uwlla.datasets.checklist import Checklist
from uwlla.datasets.photographs import MFR2_LABELS
from uwlla.errors import InputError
from uwlla.io.archives import members
from uwlla.io.decoding import impostor
from uwlla.io.fetching import fetched, refuse_if_offline
from uwlla.io.images import decode
from uwlla.io.sources import READ_ERRORS, open_files
from uwlla.io.writing import ensure_folder, write_atomically
from uwlla.utils.paths import user_path


def download(key: str, address: str | None, report: Callable[[str], None]) -> Path:
    """From ``address``, or else from the first known one that gives the right data. Returns the new folder."""
    known = KNOWN[key]
    root = ensure_folder(data_root(), "UWLLA_DATA")
    if address is None:
        refuse_if_offline()
    *earlier, last = [address] if address else known.addresses
    for source in [*earlier, last]:
        archive = user_path(source)
        try:
            # Beside its final place, so that the last step is a rename.
            with (
                fetched(source) if "://" in source else nullcontext(archive) as archive,
                tempfile.TemporaryDirectory(prefix=".download-", dir=root) as work,
            ):
                _unpack(key, archive, Path(work, "checked"))
                return Path(work, "checked").rename(root / known.names[0])
        except (InputError, OSError) as error:
            if _is_disk_full(error):
                raise InputError(
                    "the disk is full: free 1 GB, or set UWLLA_DATA and UWLLA_CACHE to other folders"
                ) from None
            reason = str(error).replace(str(archive), "the download").removesuffix(": copy or download it again")
            if source == last:
                raise InputError(
                    f"{known.title} could not be had from {source}: {reason}. Try again, or name a copy with --from URL"
                ) from None
            report(f"{source} failed ({reason}), so the next address is tried")
    raise AssertionError


def _is_disk_full(error: BaseException | None) -> bool:
    is_full = getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return error is not None and (is_full or _is_disk_full(error.__context__))


def _unpack(key: str, archive: Path, folder: Path) -> None:
    """Writes just the files of the manifest, under names that it has checked."""
    with archive.open("rb") as stream:
        if problem := impostor(stream.read(512)):
            raise InputError(f"what came {problem.split(':')[0]}")
    with ExitStack() as stack:
        try:
            names = list(members(archive, stack))
        except READ_ERRORS as error:
            raise InputError(f"what came is no whole zip or tar archive ({str(error).splitlines()[0]})") from None
    if escaping := [name for name in names if name.startswith(("/", "../")) or name[1:3] == ":/"]:
        raise InputError(f"its path {escaping[0]} leaves the archive's folder")
    checklist = Checklist(key)
    with open_files(archive) as files:
        for file in files:
            if (named := checklist.shot_of(file)) and checklist.tick(*named, decode(data := file.read(), file.where)):
                (folder / named[0]).mkdir(parents=True, exist_ok=True)
                (folder / named[0] / file.relative.name).write_bytes(data)
            elif key == "mfr2" and file.relative.name in (MFR2_LABELS, "pairs.txt"):
                write_atomically(folder / file.relative.name, file.read())
    if key == "mfr2" and not (folder / MFR2_LABELS).exists():
        raise InputError(f"it lacks {MFR2_LABELS}")
    if lacking := checklist.lacking_subjects:
        raise InputError(
            f"images of {len(lacking)} subjects (first {lacking[0]}) are missing or differ from the published ones"
        )

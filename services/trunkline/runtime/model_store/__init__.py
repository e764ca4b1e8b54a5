"""Other people's models, kept in a folder of plain files at pinned revisions.

A command or a starting server calls `pull`. Code that runs during a call uses `folder`, which
never downloads. An engine that has a fallback uses `optional_folder` for both.
"""

from trunkline.runtime.model_store.store import folder, optional_folder, pull

__all__ = ["folder", "optional_folder", "pull"]

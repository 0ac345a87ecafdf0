package fsvs.internal.sync.peer.history;

import fsvs.tree.TreePath;

/** The change of a path from one version to the next. */
public record VersionTransition(TreePath path, PeerVersion before, PeerVersion after) {}

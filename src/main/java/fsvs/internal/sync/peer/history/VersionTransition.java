package fsvs.internal.sync.peer.history;

import fsvs.tree.TreePath;

/** A path's way from one version to the next. */
public record VersionTransition(TreePath path, PeerVersion before, PeerVersion after) {}

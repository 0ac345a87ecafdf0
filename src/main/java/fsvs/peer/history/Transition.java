package fsvs.peer.history;

import fsvs.tree.TreePath;

/** A path's way from one version to the next. */
public record Transition(TreePath path, Version before, Version after) {}

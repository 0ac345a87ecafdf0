package fsvs.workingcopy;

import fsvs.tree.TreePath;

/** A path that was left alone, and why. */
public record Skipped(TreePath path, String reason) {}

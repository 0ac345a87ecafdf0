package fsvs.internal.feature.rebuild;

import fsvs.config.Revision;
import fsvs.internal.feature.mirror.MirrorRecovery;
import fsvs.tree.TreePath;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What the command line asks of a rebuild.
 *
 * @param source the folder or URL of a mirror, or the URL of a tree
 * @param revision null for the newest, or that of the run which is being finished
 * @param named the paths to take although they would be held back
 * @param carriesOut false for the plan alone
 */
public record RebuildRequest(
        String source,
        @Nullable Revision revision,
        Set<TreePath> named,
        boolean isClone,
        boolean carriesOut,
        MirrorRecovery.Purges purges) {}

package fsvs.install;

import fsvs.spool.EncodedPacking;
import fsvs.tree.Entry;
import fsvs.spool.Encoder;
import org.jspecify.annotations.Nullable;
import fsvs.tree.TreePath;
import fsvs.spool.Decoder;

/** Packs the steps that create an entry where there is none, which is all that a checkout has. Internal. */
public final class Creations extends EncodedPacking<Step> {
    @Override
    protected @Nullable Encoder write(Encoder out, Step step) {
        return step instanceof Step.Put put && put.expected() == null
                ? out.content(put.wanted().content()).metadata(put.wanted().metadata()).flag(put.checked())
                : null;
    }

    @Override
    protected Step read(TreePath path, Decoder in) {
        return new Step.Put(new Entry(path, in.content(), in.metadata()), null, in.flag());
    }
}

package fsvs.install;

import fsvs.spool.Decoder;
import fsvs.spool.EncodedPacking;
import fsvs.spool.Encoder;
import fsvs.tree.Entry;
import fsvs.tree.TreePath;
import org.jspecify.annotations.Nullable;

/** Packs the steps that create an entry where there is none, which is all that a checkout has. Internal. */
public final class Creations extends EncodedPacking<Step> {
    @Override
    protected @Nullable Encoder write(Encoder out, Step step) {
        return step instanceof Step.Put put && put.expected() == null
                ? out.content(put.wanted().content())
                        .metadata(put.wanted().metadata())
                        .flag(put.checked())
                : null;
    }

    @Override
    protected Step read(TreePath path, Decoder in) {
        return new Step.Put(new Entry(path, in.content(), in.metadata()), null, in.flag());
    }
}

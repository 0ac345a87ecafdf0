package fsvs.spool;

import java.util.SortedMap;
import java.util.TreeMap;

/**
 * What the {@code dir} file says about the working copy as a whole.
 *
 * @param generation changes with every write, which tells whether a journal has been applied
 * @param fidelity the {@link Fidelity#bits} under which the stamps were taken
 *
 * @param urls by internal number
 */
public record Header(long generation, int fidelity, SortedMap<Integer, UrlState> urls) {
    /** @param identity the repository's UUID and the path in it; empty if not known */
    public record UrlState(long revision, String identity) {}

    public long revisionOf(int url) {
        UrlState state = urls.get(url);
        return state == null ? 0 : state.revision();
    }

    Encoder encode(Encoder out) {
        return out.number(generation)
                .number(fidelity)
                .list(
                        urls.entrySet(),
                        (to, url) -> to.number(url.getKey())
                                .number(url.getValue().revision())
                                .text(url.getValue().identity()));
    }

    static Header decode(Decoder in) {
        Header header = new Header(in.number(), in.integer(), new TreeMap<>());
        for (int left = in.integer(); left > 0; left--) {
            header.urls.put(in.integer(), new UrlState(in.number(), in.text()));
        }
        return header;
    }
}

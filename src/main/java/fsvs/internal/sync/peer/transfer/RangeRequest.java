package fsvs.internal.sync.peer.transfer;

import fsvs.content.Blocks;
import fsvs.internal.sync.interchange.FileRangeStream.Span;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The parts of a file that a taker asks for, in their order. */
public record RangeRequest(Entry file, List<Span> spans) {
    public static RangeRequest whole(Entry file) {
        return new RangeRequest(file, List.of(new Span(0, Long.MAX_VALUE)));
    }

    /** A request for some blocks. Neighbouring blocks are joined into one span. */
    public static RangeRequest of(Entry file, List<Blocks.Block> blocks) {
        List<Span> spans = new ArrayList<>();
        for (Blocks.Block block : blocks) {
            boolean follows = !spans.isEmpty()
                    && spans.getLast().start() + spans.getLast().length() == block.start();
            Span before = follows ? spans.removeLast() : new Span(block.start(), 0);
            spans.add(new Span(before.start(), before.length() + block.length()));
        }
        return new RangeRequest(file, spans);
    }

    public Md5 md5() {
        return ((Content.File) file.content()).md5();
    }

    /** This request cut off at a size, so that the transfer of a file which keeps growing still ends. */
    public RangeRequest within(long size) {
        Stream<Span> cut =
                spans.stream().map(span -> new Span(span.start(), Math.clamp(size - span.start(), 0, span.length())));
        return new RangeRequest(file, cut.toList());
    }

    public long length() {
        return spans.stream().mapToLong(Span::length).sum();
    }

    public Encoder encode(Encoder out) {
        out.path(file.path()).md5(md5());
        return out.list(spans, (to, span) -> to.number(span.start()).number(span.length()));
    }

    public static RangeRequest decode(Decoder in) {
        Entry file = new Entry(in.path(), new Content.File(in.md5()), Metadata.BLANK);
        List<Span> spans = in.list(from -> new Span(from.number(), from.number()));
        if (spans.stream().anyMatch(span -> span.start() < 0 || span.length() < 0)) {
            throw new IllegalArgumentException("impossible value");
        }
        return new RangeRequest(file, spans);
    }
}

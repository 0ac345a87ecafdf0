package fsvs.internal.sync.peer.transfer;

import fsvs.content.Blocks;
import fsvs.internal.sync.interchange.FileRangeStream;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import java.util.ArrayList;
import java.util.List;

/** The parts of a file that a taker asks for, in their order. */
public record RangeRequest(Entry file, List<FileRangeStream.Span> spans) {
    public static RangeRequest whole(Entry file) {
        return new RangeRequest(file, List.of(new FileRangeStream.Span(0, Long.MAX_VALUE)));
    }

    /** Neighbouring blocks make one span. */
    public static RangeRequest of(Entry file, List<Blocks.Block> blocks) {
        List<FileRangeStream.Span> spans = new ArrayList<>();
        for (Blocks.Block block : blocks) {
            boolean follows = !spans.isEmpty()
                    && spans.getLast().start() + spans.getLast().length() == block.start();
            FileRangeStream.Span before = follows ? spans.removeLast() : new FileRangeStream.Span(block.start(), 0);
            spans.add(new FileRangeStream.Span(before.start(), before.length() + block.length()));
        }
        return new RangeRequest(file, spans);
    }

    public Md5 md5() {
        return ((Content.File) file.content()).md5();
    }

    /** Only what lies within a size, so that a file which keeps growing still ends. */
    public RangeRequest within(long size) {
        return new RangeRequest(
                file,
                spans.stream()
                        .map(span -> new FileRangeStream.Span(
                                span.start(), Math.clamp(size - span.start(), 0, span.length())))
                        .toList());
    }

    public long length() {
        return spans.stream().mapToLong(FileRangeStream.Span::length).sum();
    }
}

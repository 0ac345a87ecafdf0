package fsvs.peer.transfer;

import fsvs.content.Blocks;
import fsvs.interchange.Stretches;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import java.util.ArrayList;
import java.util.List;

/** The parts of a file that a taker asks for, in their order. */
public record Wish(Entry file, List<Stretches.Span> spans) {
    public static Wish whole(Entry file) {
        return new Wish(file, List.of(new Stretches.Span(0, Long.MAX_VALUE)));
    }

    /** Neighbouring blocks make one span. */
    public static Wish of(Entry file, List<Blocks.Block> blocks) {
        List<Stretches.Span> spans = new ArrayList<>();
        for (Blocks.Block block : blocks) {
            boolean follows = !spans.isEmpty()
                    && spans.getLast().start() + spans.getLast().length() == block.start();
            Stretches.Span before = follows ? spans.removeLast() : new Stretches.Span(block.start(), 0);
            spans.add(new Stretches.Span(before.start(), before.length() + block.length()));
        }
        return new Wish(file, spans);
    }

    public Md5 md5() {
        return ((Content.File) file.content()).md5();
    }

    /** Only what lies within a size, so that a file which keeps growing still ends. */
    public Wish within(long size) {
        return new Wish(
                file,
                spans.stream()
                        .map(span ->
                                new Stretches.Span(span.start(), Math.clamp(size - span.start(), 0, span.length())))
                        .toList());
    }

    public long length() {
        return spans.stream().mapToLong(Stretches.Span::length).sum();
    }
}

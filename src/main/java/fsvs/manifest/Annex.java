package fsvs.manifest;

import static java.util.Objects.requireNonNull;

import fsvs.manifest.encoding.FieldReader;
import fsvs.manifest.encoding.FieldWriter;
import fsvs.manifest.encoding.Rest;
import fsvs.manifest.encoding.Tag;
import fsvs.tree.Bytes;
import fsvs.tree.TreePath;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What a manifest says that the dsync program cannot read: filters, the names of owners, hard links and aggregates. It
 * stands after the trailer, where that program has stopped, and ends with its own offset and a second trailer.
 */
final class Annex {
    static final long ID_LIMIT = 0xffff_fffeL;

    private static final int VERSION = 1;
    private static final int FOOTER = Long.BYTES + 1 + Integer.BYTES;

    final List<Rule> rules = new ArrayList<>();
    final List<Owner> users = new ArrayList<>();
    final List<Owner> groups = new ArrayList<>();
    final Map<TreePath, Long> serials = new LinkedHashMap<>();
    final Set<TreePath> aggregates = new LinkedHashSet<>();

    void write(FieldWriter out) {
        long start = out.offset();
        out.number(VERSION);
        for (Rule rule : rules) {
            out.tag(Tag.FILTER);
            out.fixed(rule.includes() ? 1 : 2, 1);
            out.string(Bytes.of(rule.pattern()), Tag.NAME_LIMIT);
        }
        users.forEach(user -> write(out, Tag.USER, user));
        groups.forEach(group -> write(out, Tag.GROUP, group));
        serials.forEach((path, serial) -> {
            out.tag(Tag.HARD_LINK);
            out.string(path.bytes(), Tag.PATH_LIMIT);
            out.number(serial);
        });
        for (TreePath path : aggregates) {
            out.tag(Tag.AGGREGATE);
            out.string(path.bytes(), Tag.PATH_LIMIT);
        }
        out.fixed(start, Long.BYTES);
        out.trailer();
    }

    private static void write(FieldWriter out, Tag tag, Owner owner) {
        out.tag(tag);
        out.number(Integer.toUnsignedLong(requireNonNull(owner.id())));
        out.string(Bytes.of(owner.name()), Tag.NAME_LIMIT);
    }

    /** Reads the annex, and has the reader of the records before it end where it begins. */
    static Annex read(String source, Rest rest, FieldReader body) {
        long end = rest.end() - FOOTER;
        if (end < body.offset()) {
            throw body.cutOffAt(rest.end());
        }
        ByteBuffer footer = new FieldReader(source, rest.between(end, rest.end()), end).fixed(FOOTER);
        long start = footer.getLong();
        if (footer.get() != Tag.TRAILER.code()
                || footer.getInt() != Tag.END_SIGNATURE
                || start < body.offset()
                || start >= end) {
            throw body.failure(rest.end(), "The manifest is cut off before its end marker, or has data after it.");
        }
        FieldReader in = new FieldReader(source, rest.between(start, end), start);
        if (in.number("version", Integer.MAX_VALUE) != VERSION) {
            throw in.failure("The annex was written by a newer fsvs.");
        }
        Annex annex = new Annex();
        while (!in.atEnd()) {
            annex.readRecord(in);
        }
        body.resume(rest.between(body.offset(), start));
        return annex;
    }

    private void readRecord(FieldReader in) {
        int code = in.int8();
        if (code == Tag.FILTER.code()) {
            rules.add(Rule.read(in, rules.size()));
        } else if (code == Tag.USER.code() || code == Tag.GROUP.code()) {
            Owner owner = new Owner(
                    (int) in.number("id", ID_LIMIT),
                    in.string("name", Tag.NAME_LIMIT).toString());
            (code == Tag.USER.code() ? users : groups).add(owner);
        } else if (code == Tag.HARD_LINK.code()) {
            serials.put(in.path(), in.number("serial number", Long.MAX_VALUE));
        } else if (code == Tag.AGGREGATE.code()) {
            aggregates.add(in.path());
        } else {
            throw in.failure("The record type " + code + " has no place in the annex.");
        }
    }
}

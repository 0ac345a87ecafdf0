package fsvs.manifest;

import static java.util.Objects.requireNonNull;

import fsvs.internal.sync.manifest.encoding.FieldReader;
import fsvs.internal.sync.manifest.encoding.FieldWriter;
import fsvs.internal.sync.manifest.encoding.ManifestBody;
import fsvs.internal.sync.manifest.encoding.RecordType;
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
final class ManifestExtension {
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
            out.tag(RecordType.FILTER);
            out.fixed(rule.includes() ? 1 : 2, 1);
            out.string(Bytes.of(rule.pattern()), RecordType.NAME_LIMIT);
        }
        users.forEach(user -> write(out, RecordType.USER, user));
        groups.forEach(group -> write(out, RecordType.GROUP, group));
        serials.forEach((path, serial) -> {
            out.tag(RecordType.HARD_LINK);
            out.string(path.bytes(), RecordType.PATH_LIMIT);
            out.number(serial);
        });
        for (TreePath path : aggregates) {
            out.tag(RecordType.AGGREGATE);
            out.string(path.bytes(), RecordType.PATH_LIMIT);
        }
        out.fixed(start, Long.BYTES);
        out.trailer();
    }

    private static void write(FieldWriter out, RecordType tag, Owner owner) {
        out.tag(tag);
        out.number(Integer.toUnsignedLong(requireNonNull(owner.id())));
        out.string(Bytes.of(owner.name()), RecordType.NAME_LIMIT);
    }

    /** Reads the extension, and makes {@code body} end where the extension begins. */
    static ManifestExtension read(String source, ManifestBody rest, FieldReader body) {
        long end = rest.end() - FOOTER;
        if (end < body.offset()) {
            throw body.cutOffAt(rest.end());
        }
        ByteBuffer footer = new FieldReader(source, rest.between(end, rest.end()), end).fixed(FOOTER);
        long start = footer.getLong();
        if (footer.get() != RecordType.TRAILER.code()
                || footer.getInt() != RecordType.END_SIGNATURE
                || start < body.offset()
                || start >= end) {
            throw body.failure(rest.end(), "The manifest is cut off before its end marker, or has data after it.");
        }
        FieldReader in = new FieldReader(source, rest.between(start, end), start);
        if (in.number("version", Integer.MAX_VALUE) != VERSION) {
            throw in.failure("The annex was written by a newer fsvs.");
        }
        ManifestExtension extension = new ManifestExtension();
        while (!in.atEnd()) {
            extension.readRecord(in);
        }
        body.resume(rest.between(body.offset(), start));
        return extension;
    }

    private void readRecord(FieldReader in) {
        int code = in.int8();
        if (code == RecordType.FILTER.code()) {
            rules.add(Rule.read(in, rules.size()));
        } else if (code == RecordType.USER.code() || code == RecordType.GROUP.code()) {
            Owner owner = new Owner(
                    (int) in.number("id", ID_LIMIT),
                    in.string("name", RecordType.NAME_LIMIT).toString());
            (code == RecordType.USER.code() ? users : groups).add(owner);
        } else if (code == RecordType.HARD_LINK.code()) {
            serials.put(in.path(), in.number("serial number", Long.MAX_VALUE));
        } else if (code == RecordType.AGGREGATE.code()) {
            aggregates.add(in.path());
        } else {
            throw in.failure("The record type " + code + " has no place in the annex.");
        }
    }
}

package fsvs.manifest;

import static java.util.Objects.requireNonNull;

import fsvs.internal.sync.manifest.encoding.FieldWriter;
import fsvs.internal.sync.manifest.encoding.RecordType;
import fsvs.posix.Directory;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Encodes a list with only the records that the dsync program writes itself. All else goes into the {@link ManifestExtension}. */
final class ManifestWriter {
    /** Fixed, so that equal trees give equal manifests. The times that fit run from 1965 to 2101. */
    private static final long EPOCH = 2_000_000_000L;

    private static final int MINOR_VERSION = 1;
    private static final int FLAG_WORDS = 15;

    private final FieldWriter out;
    private final Form form;
    private final ManifestExtension extension = new ManifestExtension();
    private final Map<Owner, Integer> users = new HashMap<>();
    private final Map<Owner, Integer> groups = new HashMap<>();
    private byte[] lastTarget = new byte[0];

    ManifestWriter(OutputStream destination, List<Rule> rules, Form form) {
        this.out = new FieldWriter(destination);
        this.form = form;
        if (rules.size() > Rule.LIMIT) {
            throw new Failure("A manifest holds at most " + Rule.LIMIT + " filters.");
        }
        extension.rules.addAll(rules);
        out.tag(RecordType.HEADER);
        out.fixed(RecordType.SIGNATURE, 4);
        out.fixed(0, 2);
        out.fixed(MINOR_VERSION, 2);
        out.number(EPOCH);
        out.fixed(FLAG_WORDS, 1);
        Stream.of(RecordType.values()).limit(FLAG_WORDS).forEach(tag -> out.fixed(flagWord(tag), 4));
    }

    private int flagWord(RecordType tag) {
        return switch (tag) {
            case TRAILER -> RecordType.HAS_EXTENSION;
            case USER, GROUP -> 0;
            default -> tag.flagsFor(form.fields());
        };
    }

    /** Announces a directory whose block comes after those below it. */
    void marker(Listed directory) {
        directory(RecordType.DIRECTORY_MARKER, directory);
    }

    /** Opens a directory's block, which the next one closes. */
    void start(Listed directory) {
        // The format does not say whether compression reaches across directories, so it is not relied on.
        lastTarget = new byte[0];
        directory(RecordType.DIRECTORY_START, directory);
    }

    private void directory(RecordType tag, Listed directory) {
        common(tag, directory);
        out.string(directory.path().isRoot() ? Bytes.EMPTY : Bytes.of(directory.path() + "/"), RecordType.PATH_LIMIT);
    }

    /** A child of the directory that was started. */
    void entry(Listed entry) {
        Bytes name = entry.path().name();
        switch (entry.kind()) {
            case DIRECTORY -> {
                common(RecordType.DIRECTORY, entry);
                out.string(name, RecordType.NAME_LIMIT);
            }
            case FILE -> file(entry);
            case SYMLINK -> {
                common(RecordType.SYMLINK, entry);
                out.string(name, RecordType.NAME_LIMIT);
                Content.Symlink link = (Content.Symlink) requireNonNull(entry.content());
                target(link.target().toArray(), name.toArray());
            }
            case CHAR_DEVICE, BLOCK_DEVICE, FIFO -> {
                common(RecordType.DEVICE, entry);
                out.number(
                        entry.content() instanceof Content.Device device
                                ? Directory.deviceNumber(device.major(), device.minor())
                                : 0);
                out.string(name, RecordType.NAME_LIMIT);
            }
        }
    }

    private void file(Listed file) {
        common(RecordType.FILE, file);
        out.string(file.path().name(), RecordType.NAME_LIMIT);
        out.number(file.size());
        if (form.has(Form.Detail.MD5)) {
            out.raw(((Content.File) requireNonNull(file.content())).md5().toArray());
        }
        if (file.serial() != null) {
            extension.serials.put(file.path(), file.serial());
        }
    }

    private void common(RecordType tag, Listed entry) {
        long time = entry.mtime() - EPOCH;
        if (time != (int) time) {
            throw new Failure("The mtime of \"" + entry.path().dotted()
                    + "\" is not between 1965 and 2101, so a manifest cannot hold it. Touch or exclude the entry.");
        }
        out.tag(tag);
        out.fixed(time, 4);
        if (tag == RecordType.DEVICE) {
            out.fixed(requireNonNull(entry.mode()) | entry.kind().typeBits(), 2);
        } else if (tag != RecordType.SYMLINK && form.has(Form.Detail.PERMISSIONS)) {
            out.fixed(requireNonNull(entry.mode()), 2);
        }
        if (form.has(Form.Detail.OWNERS)) {
            out.number(numberOf(requireNonNull(entry.user()), users, extension.users));
            out.number(numberOf(requireNonNull(entry.group()), groups, extension.groups));
        }
    }

    private static int numberOf(Owner owner, Map<Owner, Integer> numbers, List<Owner> owners) {
        return numbers.computeIfAbsent(owner, key -> {
            owners.add(owner);
            return owners.size() - 1;
        });
    }

    private void target(byte[] target, byte[] name) {
        int stem = target.length - name.length;
        boolean endsInName = stem >= 0 && Arrays.equals(target, stem, target.length, name, 0, name.length);
        int end = endsInName ? stem : target.length;
        int mismatch = Arrays.mismatch(target, lastTarget);
        int shared = Math.min(Math.min(0x7f, end), mismatch < 0 ? end : mismatch);
        out.fixed(shared | (endsInName ? 0x80 : 0), 1);
        out.string(Bytes.of(target, shared, end), RecordType.NAME_LIMIT);
        lastTarget = target;
    }

    /** The checksums of the file that was written last. */
    void checksums(Checksums sums) {
        sums.write(out);
    }

    /** @param aggregates the files that are likely to hold pieces of all others with checksums */
    void finish(Collection<TreePath> aggregates) {
        out.trailer();
        extension.aggregates.addAll(aggregates);
        extension.write(out);
        out.flush();
    }
}

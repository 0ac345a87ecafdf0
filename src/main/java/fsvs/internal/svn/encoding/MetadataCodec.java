package fsvs.internal.svn.encoding;

import fsvs.config.UrlSpec;
import fsvs.posix.Accounts;
import fsvs.posix.Host;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import fsvs.tree.Warning;
import java.time.Instant;
import java.util.Base64;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Metadata to Subversion properties and back; docs/repository-format.md is the reference. Other clients carry our
 * properties along unchanged when they commit, so each one that could do harm names what it was written for.
 */
public final class MetadataCodec {
    public static final String OWNER = "svn:owner";
    public static final String GROUP = "svn:group";
    public static final String MODE = "svn:unix-mode";
    public static final String TIME = "svn:text-time";
    public static final String SPECIAL = "svn:special";
    public static final String ORIGINAL_MD5 = "fsvs:original-md5";
    public static final String TYPE = "fsvs:type";
    public static final String COMMIT_DATE = "svn:entry:committed-date";
    public static final String EXACT_TIME = "fsvs:mtime";
    /** These describe the whole tree, and are no part of its root's metadata. */
    public static final String POLICY = "fsvs:secrets";

    public static final String LEFT_OUT = "fsvs:left-out";
    public static final String TAGS = "fsvs:tags";
    public static final String LAYERING = "fsvs:layering";
    public static final String PACKAGES = "fsvs:packages";

    private static final String XATTRS = "fsvs:xattrs";
    private static final String ACL = "fsvs:acl";
    private static final String DEFAULT_ACL = "fsvs:default-acl";
    private static final String CAPABILITY = "fsvs:capability";
    private static final String FLAGS = "fsvs:flags";
    private static final String LINK = "fsvs:hard-link";
    private static final String HOLES = "fsvs:holes";
    private static final Set<String> OURS = Set.of(
            OWNER,
            GROUP,
            MODE,
            TIME,
            SPECIAL,
            ORIGINAL_MD5,
            TYPE,
            EXACT_TIME,
            XATTRS,
            ACL,
            DEFAULT_ACL,
            CAPABILITY,
            FLAGS,
            LINK,
            HOLES,
            POLICY,
            LEFT_OUT,
            TAGS,
            LAYERING,
            PACKAGES);

    private final Accounts accounts;
    private final Monitor monitor;
    private final Map<String, @Nullable Integer> userIds = new HashMap<>();
    private final Map<String, @Nullable Integer> groupIds = new HashMap<>();

    public MetadataCodec(Accounts accounts, Monitor monitor) {
        this.accounts = accounts;
        this.monitor = monitor;
    }

    /** Whether a property is made from the entry itself, or by Subversion, and so is not the user's to set. */
    public static boolean isManaged(String name) {
        return OURS.contains(name)
                || name.startsWith("svn:entry:")
                || name.startsWith("svn:wc:")
                || name.startsWith("svnkit:entry:");
    }

    /** @param stored the MD5 of the entry's text in the repository; null for a directory */
    public Map<String, Bytes> encode(Entry entry, @Nullable Md5 stored) {
        Metadata metadata = entry.metadata();
        Map<String, String> texts = new HashMap<>();
        Map<String, Bytes> properties = new TreeMap<>();
        texts.put(OWNER, OwnerText.encode(metadata.uid(), accounts.users()));
        texts.put(GROUP, OwnerText.encode(metadata.gid(), accounts.groups()));
        if (entry.kind() != Kind.SYMLINK) {
            texts.put(MODE, Integer.toOctalString(010000 | metadata.mode()).substring(1));
        }
        texts.put(TIME, TimeCodec.micros(metadata.mtime()));
        texts.compute(EXACT_TIME, (key, none) -> TimeCodec.exact(metadata.mtime()));
        switch (entry.content()) {
            case Content.Symlink _, Content.Device _ -> texts.put(SPECIAL, "*");
            case Content.Fifo _ -> texts.put(TYPE, "fifo");
            case Content.File file ->
                texts.compute(
                        ORIGINAL_MD5,
                        (key, none) ->
                                file.md5().equals(stored) ? null : file.md5().toString());
            case Content.Directory _ -> {}
        }
        String binding = stored + " ";
        metadata.attributes().forEach((name, value) -> {
            switch (name.family()) {
                case PROPERTY -> properties.put(name.name(), value);
                case FLAG -> texts.merge(FLAGS, name.name(), (first, second) -> first + " " + second);
                case HARD_LINK -> texts.put(LINK, binding + value);
                case HOLES -> texts.put(HOLES, binding + value);
                case XATTR -> {
                    if (name.isAcl()) {
                        texts.put(
                                name.equals(Attribute.ACCESS_ACL) ? ACL : DEFAULT_ACL,
                                AclCodec.encode(value, accounts));
                    } else if (name.equals(Attribute.CAPABILITY)) {
                        texts.put(CAPABILITY, binding + base64(value));
                    } else {
                        texts.merge(XATTRS, escape(name.name()) + "=" + base64(value) + "\n", String::concat);
                    }
                }
            }
        });
        texts.forEach((name, text) -> properties.put(name, Bytes.of(text)));
        return properties;
    }

    /** The value of a property as text; empty if there is none. */
    public static String text(Map<String, Bytes> properties, String name) {
        return properties.getOrDefault(name, Bytes.EMPTY).toString();
    }

    private static String base64(Bytes value) {
        return Base64.getEncoder().encodeToString(value.toArray());
    }

    /** One word of printable ASCII without an equals sign, with {@code %XX} for every other byte. */
    public static String escape(String name) {
        StringBuilder text = new StringBuilder();
        for (byte b : OsText.encode(name)) {
            text.append(
                    b > ' ' && b < 0x7f && b != '%' && b != '='
                            ? Character.toString(b)
                            : "%" + HexFormat.of().toHexDigits(b));
        }
        return text.toString();
    }

    /** The metadata in an entry's properties. A missing or garbled value gets a safe default, with a warning. */
    public Metadata decode(TreePath path, Kind kind, @Nullable Md5 stored, Map<String, Bytes> properties) {
        Reading in = new Reading(path, stored, properties);
        Integer uid = in.required(
                OWNER,
                Warning.META_USER,
                text -> userIds.computeIfAbsent(text, key -> OwnerText.decode(key, accounts.users())));
        Integer gid = in.required(
                GROUP,
                Warning.META_GROUP,
                text -> groupIds.computeIfAbsent(text, key -> OwnerText.decode(key, accounts.groups())));
        Integer mode = kind == Kind.SYMLINK
                ? Integer.valueOf(0777)
                : in.required(MODE, Warning.META_UMASK, MetadataCodec::mode);
        Instant time = in.required(TIME, Warning.META_MTIME, TimeCodec::parse);
        if (time == null) {
            time = Objects.requireNonNullElse(TimeCodec.parse(text(properties, COMMIT_DATE)), Instant.EPOCH);
        } else {
            time = TimeCodec.refined(time, text(properties, EXACT_TIME));
        }
        int permissions =
                mode != null ? mode : kind == Kind.DIRECTORY || properties.containsKey("svn:executable") ? 0700 : 0600;
        int safe = permissions & ~(uid == null ? 04000 : 0) & ~(gid == null ? 02000 : 0);
        return new Metadata(safe, uid == null ? Host.uid() : uid, gid == null ? Host.gid() : gid, time, attributes(in));
    }

    private static @Nullable Integer mode(String given) {
        String text = given.strip();
        int bits = 0;
        for (int at = 0; at < text.length(); at++) {
            if (text.charAt(at) < '0' || text.charAt(at) > '7') {
                return null;
            }
            bits = bits << 3 | (text.charAt(at) - '0');
        }
        return text.isEmpty() || text.length() > 7 ? null : bits & 07777;
    }

    private SortedMap<Attribute, Bytes> attributes(Reading in) {
        SortedMap<Attribute, Bytes> attributes = new TreeMap<>();
        in.properties.forEach((name, value) -> {
            switch (name) {
                case ACL ->
                    in.optional(attributes, name, Attribute.ACCESS_ACL, AclCodec.decode(value.toString(), accounts));
                case DEFAULT_ACL ->
                    in.optional(attributes, name, Attribute.DEFAULT_ACL, AclCodec.decode(value.toString(), accounts));
                case CAPABILITY ->
                    in.bound(value)
                            .ifPresent(text -> in.optional(attributes, name, Attribute.CAPABILITY, fromBase64(text)));
                case LINK -> in.bound(value).ifPresent(text -> attributes.put(Attribute.HARD_LINK, Bytes.of(text)));
                case HOLES -> in.bound(value).ifPresent(text -> attributes.put(Attribute.HOLES, Bytes.of(text)));
                case FLAGS ->
                    Stream.of(Attribute.IMMUTABLE, Attribute.APPEND_ONLY)
                            .filter(flag -> value.toString().contains(flag.name()))
                            .forEach(flag -> attributes.put(flag, Bytes.EMPTY));
                case XATTRS ->
                    value.toString().lines().map(line -> line.split("=", 2)).forEach(pair -> {
                        Attribute xattr = Attribute.xattr(UrlSpec.percentDecoded(pair[0]));
                        boolean valid = pair.length == 2 && !xattr.isAcl() && !xattr.equals(Attribute.CAPABILITY);
                        in.optional(attributes, name, xattr, valid ? fromBase64(pair[1]) : null);
                    });
                default -> {
                    if (!isManaged(name)) {
                        attributes.put(Attribute.property(name), value);
                    }
                }
            }
        });
        return attributes;
    }

    /** The values of the extended attributes that a property holds in Base64. Any other property has none. */
    public static List<Bytes> xattrValues(String property, Bytes value) {
        return !property.equals(XATTRS)
                ? List.of()
                : value.toString()
                        .lines()
                        .flatMap(line -> Stream.ofNullable(fromBase64(line.substring(line.indexOf('=') + 1))))
                        .toList();
    }

    private static @Nullable Bytes fromBase64(String text) {
        try {
            return Bytes.of(Base64.getDecoder().decode(text.strip()));
        } catch (IllegalArgumentException e) {
            return null;
        }
    }

    /** The properties of one entry while they are read. */
    private final class Reading {
        private final TreePath path;
        private final @Nullable Md5 stored;
        private final Map<String, Bytes> properties;

        Reading(TreePath path, @Nullable Md5 stored, Map<String, Bytes> properties) {
            this.path = path;
            this.stored = stored;
            this.properties = properties;
        }

        <T> @Nullable T required(String name, Warning warning, Function<String, @Nullable T> parser) {
            T value = parser.apply(text(properties, name));
            // FSVS in C never gives the root any metadata.
            if (value == null && (properties.containsKey(name) || !path.isRoot())) {
                monitor.warn(
                        warning,
                        "\"" + path.dotted() + "\" has no valid " + name
                                + " in the repository; a safe default is used.");
            }
            return value;
        }

        void optional(Map<Attribute, Bytes> into, String property, Attribute attribute, @Nullable Bytes value) {
            if (value == null) {
                monitor.warn(
                        Warning.META_EXTENDED,
                        "\"" + path.dotted() + "\" has a garbled " + property + " in the repository; it is left out.");
            } else {
                into.put(attribute, value);
            }
        }

        /** The rest of a value that starts with the MD5 of the text it was written for; empty if the text has changed since. */
        Optional<String> bound(Bytes value) {
            String binding = stored + " ";
            return Optional.of(value.toString())
                    .filter(text -> text.startsWith(binding))
                    .map(text -> text.substring(binding.length()));
        }
    }
}

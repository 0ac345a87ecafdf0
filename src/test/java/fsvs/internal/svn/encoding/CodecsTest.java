package fsvs.internal.svn.encoding;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import fsvs.posix.Accounts;
import fsvs.tree.Attribute;
import fsvs.tree.Bytes;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.Metadata;
import fsvs.tree.Monitor;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.time.Instant;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Names and metadata survive the repository, and no property that it holds can crash their reader. */
class CodecsTest {
    private static final Accounts HERE =
            Accounts.ofFiles("anna:x:1000:\nbob:x:1001:\n".getBytes(UTF_8), "staff:x:50:\n".getBytes(UTF_8));

    private final MetadataCodec codec = new MetadataCodec(HERE, Monitor.SILENT);
    private final NameCodec names = new NameCodec(null);

    @Provide
    Arbitrary<Bytes> awkward() {
        return Arbitraries.of(
                        "61",
                        "e9",
                        "0a",
                        "7f",
                        "c3a9",
                        "efb790",
                        "4539",
                        "3041",
                        "3431",
                        "efbfbf",
                        "eda080",
                        "f09f9880",
                        "f09f",
                        "25",
                        "3d",
                        "20",
                        "efbfbd")
                .list()
                .ofMinSize(1)
                .ofMaxSize(6)
                .map(parts -> Bytes.of(HexFormat.of().parseHex(String.join("", parts))));
    }

    @Property(seed = "1", tries = 3000)
    void everyNameComesBackAndIsOneThatSubversionHolds(@ForAll("awkward") Bytes name) {
        String stored = names.encode(TreePath.of(name));
        assertThat(names.decode(stored).bytes()).isEqualTo(name);
        assertThat(OsText.printable(stored, "")).isEqualTo(stored);
        assertThat(Bytes.of(name.toString())).isEqualTo(name);
    }

    @Test
    void ordinaryNamesAreStoredUnchangedAndSecondSpellingsAreRefused() {
        String mark = Character.toString(0xfdd0);
        Stream.of("a b/%41\\é", "x" + mark + "41")
                .forEach(name -> assertThat(names.encode(TreePath.of(name))).isEqualTo(name));
        Stream.of(mark + "C3" + mark + "A9", "a/../b", "a//b")
                .forEach(name -> assertThatThrownBy(() -> names.decode(name)).isInstanceOf(Failure.class));
    }

    @Property(seed = "2")
    void metadataComesBack(
            @ForAll int bits,
            @ForAll short owner,
            @ForAll int seconds,
            @ForAll("awkward") Bytes name,
            @ForAll byte[] value) {
        Metadata metadata = new Metadata(bits & 07777, owner & 0xffff, -2, Instant.ofEpochSecond(seconds, bits >>> 3))
                .with(Attribute.xattr("user." + name), Bytes.of(value))
                .with(Attribute.CAPABILITY, name)
                .with(Attribute.IMMUTABLE, Bytes.EMPTY)
                .with(Attribute.property("own"), Bytes.of(value))
                .with(Attribute.HARD_LINK, Bytes.of("token"));
        Entry entry = new Entry(TreePath.of("f"), new Content.File(Md5.OF_NOTHING), metadata);
        assertThat(codec.decode(TreePath.of("f"), Kind.FILE, Md5.OF_NOTHING, codec.encode(entry, Md5.OF_NOTHING)))
                .isEqualTo(metadata);
    }

    @ParameterizedTest
    @ValueSource(longs = {253402300799L, 253402300800L, 1L << 54, -62135596801L, -1L << 54, -1})
    void aTimeThatSubversionCannotHoldComesBackUntilAnotherClientSetsOne(long seconds) {
        Instant time = Instant.ofEpochSecond(seconds, 5000);
        Entry entry = new Entry(TreePath.of("d"), Content.DIRECTORY, new Metadata(0755, 0, 0, time));
        Map<String, Bytes> properties = new HashMap<>(codec.encode(entry, null));
        assertThat(properties.get("svn:text-time")).asString().matches("[0-9]{4}-.{21}Z");
        assertThat(codec.decode(entry.path(), Kind.DIRECTORY, null, properties).mtime())
                .isEqualTo(time);
        properties.put("svn:text-time", Bytes.of("1970-01-01T00:00:00.000000Z"));
        assertThat(codec.decode(entry.path(), Kind.DIRECTORY, null, properties).mtime())
                .isEqualTo(Instant.EPOCH);
    }

    @Property(seed = "3", tries = 1000)
    void garbledPropertiesNeverOpenAFileToOthers(@ForAll String garbage) {
        Map<String, Bytes> properties = new HashMap<>();
        Stream.of(
                        "svn:owner",
                        "svn:group",
                        "svn:unix-mode",
                        "svn:text-time",
                        "fsvs:mtime",
                        "fsvs:xattrs",
                        "fsvs:acl",
                        "fsvs:capability",
                        "fsvs:holes")
                .forEach(name -> properties.put(name, Bytes.of("x" + garbage)));
        Metadata metadata = codec.decode(TreePath.of("f"), Kind.FILE, Md5.OF_NOTHING, properties);
        assertThat(metadata.mode()).isEqualTo(0600);
        assertThat(metadata.has(Attribute.ACCESS_ACL) || metadata.has(Attribute.CAPABILITY))
                .isFalse();
        assertThat(SpecialCodec.parse(OsText.encode("cdev x" + garbage))).isNull();
    }

    @Test
    void anAclIsMappedByNameAndSortedAnew() {
        Bytes binary = AclCodec.decode(
                "user::6,user:7 bob:4,user:9 anna:2,user:5 unknown:1,group::4,group:3 staff:4,mask::6,other::0", HERE);
        assertThat(AclCodec.encode(binary, HERE))
                .isEqualTo(
                        "user::6,user:5:1,user:1000 anna:2,user:1001 bob:4,group::4,group:50 staff:4,mask::6,other::0");
    }
}

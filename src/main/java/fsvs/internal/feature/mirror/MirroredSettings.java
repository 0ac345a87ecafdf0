package fsvs.internal.feature.mirror;

import static java.util.Objects.requireNonNull;

import fsvs.config.UrlList;
import fsvs.config.UrlSpec;
import fsvs.internal.feature.mirror.store.MirrorTarget;
import fsvs.internal.guard.secrets.GatedHistory;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.settings.CopyUrls;
import fsvs.internal.system.services.ValidatorFiles;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.Stat;
import fsvs.repository.LocalRepositories;
import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import fsvs.tree.Kind;
import fsvs.tree.Md5;
import fsvs.tree.OsText;
import fsvs.tree.TreePath;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * What a working copy is besides its history. It travels with each mirror, since the conf area need not lie in the tree.
 *
 * @param copy the name of its conf folder, which stands for the path of its root
 * @param path from the repository's root to the mirrored URL, as the URL has it
 * @param urls that of the mirrored repository is empty
 * @param files of the conf area
 */
record MirroredSettings(String copy, String path, List<UrlSpec> urls, List<Stored> files, List<Mirror> mirrors) {
    /** Those of a private repository of which nothing else is known. */
    static final MirroredSettings USUAL = new MirroredSettings(
            "", "trunk", List.of(new UrlSpec(1, "", 0, UrlSpec.HEAD, false, "")), List.of(), List.of());

    private static final byte[] FIRST_LINE = OsText.encode("fsvs-java settings 1\n");
    private static final int MD5_BYTES = 16;
    private static final List<String> OWN = List.of("Ign", "config", "Pipes", "Secrets");
    private static final List<String> SHARED = List.of("config", "Pipes");

    /** @param shared whether it lies at the top of the conf area, and not in the copy's folder */
    record Stored(boolean shared, TreePath name, int mode, Bytes text) {
        String folderIn(CopyLocation place) {
            return shared ? place.locations().conf() : place.conf().folder();
        }
    }

    static MirroredSettings of(CopyUrls urls, String repository, List<Mirror> mirrors, GatedHistory outlet) {
        CopyLocation place = urls.place();
        UrlSpec mirrored = requireNonNull(urls.target());
        UnaryOperator<String> address = url -> outlet.encrypts() ? url : UrlSpec.withoutPassword(url);
        List<Stored> files = new ArrayList<>();
        for (boolean shared : List.of(false, true)) {
            String folder = shared ? place.locations().conf() : place.conf().folder();
            Stream.concat(
                            (shared ? SHARED : OWN).stream(),
                            Stream.of("groups", ValidatorFiles.FOLDER)
                                    .flatMap(kind -> HostFiles.list(folder + "/" + kind).stream()
                                            .map(name -> kind + "/" + name)))
                    .forEach(name -> {
                        Stat stat = HostFiles.stat(folder + "/" + name);
                        byte[] text =
                                stat == null || stat.kind() != Kind.FILE ? null : HostFiles.read(folder + "/" + name);
                        if (stat != null && text != null) {
                            files.add(new Stored(
                                    shared, TreePath.of(name), stat.permissions(), outlet.screened(Bytes.of(text))));
                        }
                    });
        }
        return new MirroredSettings(
                HostPaths.name(place.conf().folder()),
                String.valueOf(HostPaths.within(repository, HostPaths.real(requireNonNull(mirrored.localPath())))),
                urls.all().stream()
                        .map(url -> at(url, url.equals(mirrored) ? "" : address.apply(url.url())))
                        .toList(),
                files,
                mirrors.stream()
                        .map(mirror -> new Mirror(
                                mirror.name(), address.apply(mirror.target()), mirror.secrets(), Mirror.Progress.NONE))
                        .toList());
    }

    static UrlSpec at(UrlSpec url, String address) {
        return new UrlSpec(url.number(), url.name(), url.priority(), url.target(), url.readOnly(), address);
    }

    /** The copy's URLs, with the mirrored repository in this folder. */
    UrlList urlsWith(String repository) {
        String address = LocalRepositories.urlOf(TreePath.of(path).under(repository));
        return new UrlList(urls.stream()
                .map(url -> url.url().isEmpty() ? at(url, address) : url)
                .toList());
    }

    byte[] encoded() {
        byte[] payload = new Encoder()
                .text(copy)
                .text(path)
                .list(
                        urls,
                        (out, url) -> out.number(url.number())
                                .text(url.name())
                                .number(url.priority())
                                .number(url.target())
                                .flag(url.readOnly())
                                .text(url.url()))
                .list(
                        files,
                        (out, file) -> out.flag(file.shared())
                                .path(file.name())
                                .number(file.mode())
                                .bytes(file.text()))
                .list(mirrors, Mirror::encode)
                .toArray();
        return ByteBuffer.allocate(FIRST_LINE.length + MD5_BYTES + payload.length)
                .put(FIRST_LINE)
                .put(Md5.of(payload).toArray())
                .put(payload)
                .array();
    }

    static MirroredSettings in(MirrorTarget target, String identity) {
        byte[] bytes = target.settings(identity).orElseThrow(() -> new Failure("The mirror lacks the settings."));
        int start = FIRST_LINE.length + MD5_BYTES;
        if (bytes.length < start
                || !Arrays.equals(FIRST_LINE, Arrays.copyOf(bytes, FIRST_LINE.length))
                || !Md5.ofDigest(Arrays.copyOfRange(bytes, FIRST_LINE.length, start))
                        .equals(Md5.of(Arrays.copyOfRange(bytes, start, bytes.length)))) {
            throw new Failure("The mirror's copy of the settings is damaged, or a newer fsvs wrote it.");
        }
        Decoder in = new Decoder(ByteBuffer.wrap(bytes), start);
        return new MirroredSettings(
                in.text(),
                in.text(),
                in.list(url ->
                        new UrlSpec(url.integer(), url.text(), url.integer(), url.number(), url.flag(), url.text())),
                in.list(file -> new Stored(file.flag(), file.path(), file.integer(), file.bytes())),
                in.list(Mirror::decode));
    }
}

package fsvs;

import java.io.IOException;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What other programs may use: each public type of the offered packages, with its declaration, supertypes and members. */
record OfferedApi(SortedMap<String, SortedSet<String>> types) {
    static final Path LIST = Path.of(".ci/offered-api.txt");

    private static final Set<String> PACKAGES = Set.of(
            "cli",
            "config",
            "content",
            "disk",
            "hook",
            "install",
            "manifest",
            "peer",
            "posix",
            "reconcile",
            "replica",
            "repository",
            "scan",
            "spool",
            "tree",
            "workingcopy");
    private static final Pattern OWN_TYPE = Pattern.compile("\\bfsvs\\.([a-z.]+)\\.[A-Z]");

    /** Reads the checked-in list. */
    static OfferedApi listed() throws IOException {
        SortedMap<String, SortedSet<String>> types = new TreeMap<>();
        SortedSet<String> members = new TreeSet<>();
        for (String line : Files.readAllLines(LIST)) {
            if (line.startsWith(" ")) {
                members.add(line.strip());
            } else if (!line.startsWith("#")) {
                members = types.computeIfAbsent(line, any -> new TreeSet<>());
            }
        }
        return new OfferedApi(types);
    }

    /** That of a built image. */
    static OfferedApi ofImage(Path image) throws IOException {
        Path jar = image.resolve("lib/fsvs.jar");
        try (URLClassLoader loader =
                        new URLClassLoader(new URL[] {jar.toUri().toURL()}, ClassLoader.getPlatformClassLoader());
                FileSystem classes = FileSystems.newFileSystem(jar)) {
            return of(classes.getPath("/"), loader);
        }
    }

    static OfferedApi of(Path classes, ClassLoader loader) throws IOException {
        SortedMap<String, SortedSet<String>> types = new TreeMap<>();
        for (String name : PACKAGES) {
            try (Stream<Path> files = Files.list(classes.resolve("fsvs/" + name))) {
                files.map(file -> file.getFileName().toString())
                        .filter(file -> file.endsWith(".class"))
                        .map(file -> load("fsvs." + name + "." + file.replace(".class", ""), loader))
                        .filter(OfferedApi::isVisible)
                        .forEach(type -> types.put(type.getName(), membersOf(type)));
            }
        }
        return new OfferedApi(types);
    }

    private static Class<?> load(String name, ClassLoader loader) {
        try {
            return Class.forName(name, false, loader);
        } catch (ClassNotFoundException e) {
            throw new AssertionError(e);
        }
    }

    private static boolean isVisible(Class<?> type) {
        return type == null || (Modifier.isPublic(type.getModifiers()) && isVisible(type.getEnclosingClass()));
    }

    private static SortedSet<String> membersOf(Class<?> type) {
        SortedSet<String> lines = new TreeSet<>(Set.of(type.toGenericString().replace(" " + type.getName(), "")));
        Stream.concat(Stream.ofNullable(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
                .map(Type::getTypeName)
                .filter(name -> !name.equals(Object.class.getName()) && !namesAnInternalType(name))
                .forEach(name -> lines.add("is " + name));
        Stream.<Member[]>of(type.getDeclaredConstructors(), type.getDeclaredMethods(), type.getDeclaredFields())
                .flatMap(Stream::of)
                .filter(member -> (member.getModifiers() & (Modifier.PUBLIC | Modifier.PROTECTED)) != 0)
                .filter(member -> !member.isSynthetic()
                        && !Set.of("equals", "hashCode", "toString").contains(member.getName()))
                .map(member ->
                        member instanceof Executable code ? code.toGenericString() : ((Field) member).toGenericString())
                .forEach(text -> lines.add(
                        text.replace(" " + type.getName() + ".", " ").replace(" " + type.getName() + "(", " new(")));
        return lines.stream()
                .map(line -> line.replaceAll("\\bjava\\.(lang|util(\\.function)?)\\.(?=[A-Z])", "")
                        .replaceFirst("^public ", ""))
                .collect(Collectors.toCollection(TreeSet::new));
    }

    static boolean namesAnInternalType(String line) {
        return OWN_TYPE.matcher(line).results().anyMatch(found -> !PACKAGES.contains(found.group(1)));
    }

    /** One line for each member, with its type in front. */
    List<String> lines() {
        return types.entrySet().stream()
                .flatMap(type -> type.getValue().stream().map(member -> type.getKey() + ": " + member))
                .toList();
    }

    /** The form of the checked-in list. */
    String text() {
        StringBuilder text =
                new StringBuilder("# The types and members that other programs may use. See docs/architecture.md.\n");
        types.forEach((type, members) -> {
            text.append(type).append('\n');
            members.forEach(member -> text.append("  ").append(member).append('\n'));
        });
        return text.toString();
    }
}

package fsvs.internal.feature.fleet;

import fsvs.config.UrlSpec;
import fsvs.internal.copy.remote.Connections;
import fsvs.internal.copy.remote.Layering;
import fsvs.internal.copy.remote.RelativeUrls;
import fsvs.internal.guard.secrets.SecretsDeclaration;
import fsvs.internal.svn.survey.HostFolders;
import fsvs.repository.Repository;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import fsvs.workingcopy.WorkingCopy;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** The hosts in a folder of a repository, as they are in its newest revision. It needs no working copy, and only reads. */
public final class Fleet implements AutoCloseable {
    private final Connections remotes;
    private final Map<String, Repository> open = new HashMap<>();
    private final Map<String, Long> heads = new HashMap<>();
    private final HostFolders folder;
    private final List<Host> hosts = new ArrayList<>();

    /**
     * One directory of the folder, unless it is only a base of others.
     *
     * @param bases highest priority first
     * @param problem why its tree cannot be told; empty if it can
     */
    public record Host(HostFolders.Folder folder, Layering layering, List<Base> bases, String problem) {
        public String name() {
            return folder.path().toString();
        }
    }

    /** A base at the revision that a host has. */
    public record Base(String name, String url, long revision) {}

    /** @param place gives the options and the logins; it need not be a working copy */
    public Fleet(WorkingCopy place, UrlSpec url) {
        this.remotes = place.open().remotes();
        try {
            Repository repository = repository(url.url());
            this.folder = new HostFolders(repository, repository.head());
            if (!repository.isDirectory(TreePath.ROOT, folder.revision())) {
                throw new Failure(url.shown() + " is no directory in revision " + folder.revision() + ".");
            }
            folder.all().forEach(one -> hosts.add(host(one)));
            Set<String> bases = hosts.stream()
                    .flatMap(host -> host.bases().stream())
                    .map(Base::url)
                    .collect(Collectors.toSet());
            hosts.removeIf(host -> !host.layering().joined() && bases.contains(urlOf(host.folder())));
            if (hosts.isEmpty()) {
                throw new Failure(url.shown() + " has no directories, and so no hosts.");
            }
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    private String urlOf(HostFolders.Folder host) {
        return folder.repository().url().url() + "/"
                + SecretsDeclaration.escaped(host.path().bytes());
    }

    private Host host(HostFolders.Folder directory) {
        try {
            Layering layering = Layering.of(directory.properties());
            List<Base> bases = new ArrayList<>();
            for (Layering.Below below : layering.bases()) {
                String url = RelativeUrls.resolve(urlOf(directory), below.address())
                        .orElseThrow(() -> new Failure("Its base " + below.address() + " is on another server."));
                if (below.revision() > headOf(url)) {
                    throw new Failure("It has revision " + below.revision() + " of " + UrlSpec.withoutPassword(url)
                            + ", which the repository has lost.");
                }
                bases.add(new Base(below.name(), url, below.revision()));
            }
            return new Host(directory, layering, bases, "");
        } catch (Failure e) {
            String problem = e.getMessage().lines().findFirst().orElse("");
            return new Host(directory, Layering.NONE, List.of(), problem);
        }
    }

    long headOf(String url) {
        return heads.computeIfAbsent(url, key -> repository(url).head());
    }

    Repository repository(String url) {
        return open.computeIfAbsent(url, key -> remotes.unchecked(UrlSpec.parse(url)));
    }

    HostFolders folder() {
        return folder;
    }

    public String shownUrl() {
        return folder.repository().url().shown();
    }

    public long revision() {
        return folder.revision();
    }

    /** The hosts, sorted by name. */
    public List<Host> hosts() {
        return hosts;
    }

    @Override
    public void close() {
        open.values().forEach(Repository::close);
    }
}

package fsvs.internal.feature.fleet;

import static org.assertj.core.api.Assertions.assertThat;

import fsvs.config.Options;
import fsvs.config.UrlList;
import fsvs.scan.Scope;
import fsvs.testing.Sandbox;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import fsvs.workingcopy.Checkout;
import fsvs.workingcopy.Commit;
import fsvs.workingcopy.Context;
import fsvs.workingcopy.Setup;
import fsvs.workingcopy.Update;
import fsvs.workingcopy.WorkingCopy;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Machines in a sandbox, each a directory with an {@code etc} that holds its conf area, driven through the library. */
final class Hosts {
    final Sandbox box;
    final String root;

    /** The base is that of the machine {@code model}, which a script fills. */
    Hosts(Sandbox box, String model) {
        this(box, model, () -> "file://" + box.path("repo"));
    }

    /** @param server gives the URL of the repository, once that exists */
    Hosts(Sandbox box, String model, Supplier<String> server) {
        this.box = box;
        box.sh("svnadmin create repo; mkdir -p model/etc; cd model/etc\n" + model);
        this.root = server.get();
        box.environment().put("URL", root);
        on("model", copy -> Setup.prepare(copy, root + "/base", null));
        commit("model");
    }

    <T> T on(String host, Function<WorkingCopy, T> action) {
        Map<String, String> environment = new HashMap<>(box.environment());
        environment.put("FSVS_CONF", box.path(host + "/etc/fsvs").toString());
        environment.put("FSVS_WAA", box.path(host + "/spool").toString());
        Context context = Context.of(
                Options.of(environment, List.of("mkdir_base=yes", "empty_commit=no")), inForce -> Monitor.SILENT, null);
        try (WorkingCopy copy = new WorkingCopy(context, box.path(host + "/etc").toString())) {
            return action.apply(copy);
        }
    }

    /** A machine with the model's files but not their times, which a script then changes. */
    void join(String host, String script, String... bases) {
        box.sh("mkdir " + host + "; cp -r model/etc " + host + "; cd " + host + "/etc; rm -r fsvs\n" + script);
        List<String> urls = Stream.of(bases.length == 0 ? new String[] {"base"} : bases)
                .map(base -> root + "/" + base)
                .toList();
        on(host, copy -> HostJoiner.prepare(copy, urls, root + "/hosts/" + host, null));
        commit(host);
    }

    /** Runs a script in a host's tree, and commits. */
    void change(String host, String script) {
        box.sh("cd " + host + "/etc\n" + script);
        commit(host);
    }

    void commit(String host) {
        assertThat(on(host, copy -> Commit.run(copy, new Commit.Request(Scope.EVERYTHING, "test")))
                        .conflicts())
                .isEmpty();
    }

    Update.Result update(String host) {
        return on(host, copy -> Update.run(copy, Update.Request.ALL));
    }

    Overrides.Result promote(String host, Promotion.Check check, String... paths) {
        return on(
                host,
                copy -> new Overrides(copy, Stream.of(paths).map(TreePath::of).toList()).promote(null, check, null));
    }

    Overrides.Result inherit(String host, String path) {
        return on(host, copy -> new Overrides(copy, List.of(TreePath.of(path))).inherit());
    }

    /** What a host's own URL holds, but for its settings. */
    List<String> own(String host) {
        return box.sh("svn ls -R $URL/hosts/" + host)
                .lines()
                .filter(path -> !path.startsWith("fsvs/"))
                .toList();
    }

    /** The names, modes and texts of a tree, but for its settings. */
    String tree(String host) {
        return box.sh("cd " + host + """
                /etc
                find . -path ./fsvs -prune -o -printf '%p %m %l\\n' | sort
                grep -r --exclude-dir=fsvs . | sort""");
    }

    /** The {@link #tree} of a new machine with a checkout of a host's URL. */
    String recovered(String host) {
        box.sh("rm -rf spare; mkdir -p spare/etc");
        on("spare", copy -> Checkout.run(copy, UrlList.EMPTY.with(root + "/hosts/" + host), null));
        return tree("spare");
    }
}

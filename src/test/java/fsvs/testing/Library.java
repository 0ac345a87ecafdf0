package fsvs.testing;

import fsvs.config.Options;
import fsvs.config.UrlList;
import fsvs.scan.Scope;
import fsvs.tree.Monitor;
import fsvs.workingcopy.Checkout;
import fsvs.workingcopy.Commit;
import fsvs.workingcopy.Context;
import fsvs.workingcopy.Status;
import fsvs.workingcopy.StatusLine;
import fsvs.workingcopy.Update;
import fsvs.workingcopy.WorkingCopy;
import java.util.List;
import java.util.function.Function;

/** Calls the use cases in this process, with a sandbox's conf area and spool. It is much quicker than starting the executable. */
public record Library(Sandbox box, Monitor monitor) {
    public Library(Sandbox box) {
        this(box, Monitor.SILENT);
    }

    /** Runs a use case on the tree at a path of the sandbox; options are {@code NAME=VALUE}. */
    public <T> T with(String tree, Function<WorkingCopy, T> action, String... options) {
        Context context = Context.of(Options.of(box.environment(), List.of(options)), inForce -> monitor, null);
        try (WorkingCopy copy = new WorkingCopy(context, box.path(tree).toString())) {
            return action.apply(copy);
        }
    }

    public void checkout(String tree, String url) {
        box.sh("mkdir -p " + tree);
        with(tree, copy -> Checkout.run(copy, UrlList.EMPTY.with(url), null));
    }

    public Commit.Result commit(String tree) {
        return with(tree, copy -> Commit.run(copy, new Commit.Request(Scope.EVERYTHING, "test")));
    }

    public Update.Result update(String tree, String... options) {
        return with(tree, copy -> Update.run(copy, Update.Request.ALL), options);
    }

    public List<StatusLine> status(String tree) {
        return with(tree, copy -> Status.of(copy, Scope.EVERYTHING, false).lines());
    }
}

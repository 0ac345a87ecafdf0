package fsvs.posix;

import static org.mockito.ArgumentMatchers.any;
import static org.mockito.Mockito.doAnswer;
import static org.mockito.Mockito.mockStatic;
import static org.mockito.Mockito.spy;

import java.nio.file.Path;
import java.util.Set;
import java.util.function.Consumer;
import org.mockito.MockedStatic;
import org.mockito.stubbing.Answer;

/** Makes chosen calls on real files fail as a dying disk or a lost file server would. Closing the result ends that. */
public final class Faults {
    private static final int EIO = 5;

    private Faults() {}

    public static SystemFailure ioError(String action) {
        return new SystemFailure(action, "the file", EIO);
    }

    /** Hands a spy of each file that this thread creates or opens directly in a directory to {@code rig}. */
    public static MockedStatic<Directory> inFilesOf(Path directory, Consumer<OpenFile> rig) {
        return mockStatic(Directory.class, call -> {
            Object result = call.callRealMethod();
            if (!(result instanceof Directory opened) || !opened.path().equals(directory.toString())) {
                return result;
            }
            Directory watched = spy(opened);
            Answer<Object> rigging =
                    opening -> opening.callRealMethod() instanceof OpenFile file ? rigged(file, rig) : null;
            doAnswer(rigging).when(watched).createFile(any());
            doAnswer(rigging).when(watched).openFile(any());
            return watched;
        });
    }

    /** Hands a spy of a file to {@code rig} whenever this thread opens it by its path. */
    public static MockedStatic<HostFiles> inFile(Path path, Consumer<OpenFile> rig) {
        return mockStatic(HostFiles.class, call -> {
            Object result = call.callRealMethod();
            boolean opens =
                    Set.of("open", "openOrCreate").contains(call.getMethod().getName());
            return opens && result instanceof OpenFile file && file.path().equals(path.toString())
                    ? rigged(file, rig)
                    : result;
        });
    }

    private static OpenFile rigged(OpenFile file, Consumer<OpenFile> rig) {
        OpenFile watched = spy(file);
        rig.accept(watched);
        return watched;
    }

    /** Lets the first close release the descriptor, and then report that the data did not arrive, as NFS does. */
    public static void failToClose(OpenFile spy) {
        doAnswer(call -> {
                    call.callRealMethod();
                    throw ioError("finish writing");
                })
                .doCallRealMethod()
                .when(spy)
                .close();
    }
}

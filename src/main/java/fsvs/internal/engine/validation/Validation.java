package fsvs.internal.engine.validation;

import static java.util.Objects.requireNonNull;

import fsvs.config.Option;
import fsvs.disk.Disk;
import fsvs.disk.Found;
import fsvs.install.ContentSource;
import fsvs.install.Step;
import fsvs.internal.settings.CopyLocation;
import fsvs.internal.system.services.CandidateTree;
import fsvs.internal.system.services.CommandPlace;
import fsvs.internal.system.services.ValidationResult;
import fsvs.internal.system.services.Validator;
import fsvs.internal.system.services.ValidatorFiles;
import fsvs.tree.Entry;
import fsvs.tree.Failure;
import fsvs.tree.TreePath;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;

/** The validators of one tree, as this machine's conf area has them now. */
public final class Validation {
    private final CopyLocation copy;
    private final CommandPlace place;
    private final List<Validator> validators;

    public Validation(CopyLocation copy) {
        this.copy = copy;
        this.place = CommandPlace.of(
                copy.root(), copy.options(), copy.locations().softroot(), copy.variablesFor(TreePath.ROOT));
        this.validators = ValidatorFiles.of(
                place, List.of(copy.conf().folder(), copy.locations().conf()), copy.monitor());
    }

    public static boolean isWanted(CopyLocation copy) {
        return copy.options().isOn(Option.VALIDATE);
    }

    /**
     * Judges the tree as the steps would leave it, and writes nothing.
     *
     * @throws ValidationRefused if a validator finds a failure that the tree does not have now
     */
    public void requireNoNewFailure(Collection<Step> steps, ContentSource texts) {
        List<TreePath> changed = steps.stream()
                .filter(step -> !isOnlyATime(step))
                .map(Step::path)
                .toList();
        List<Validator> touched = checking(touchedBy(changed));
        List<ValidationResult> results = compared(touched, ofCandidate(touched, steps, texts), this::ofTree);
        if (results.stream().anyMatch(ValidationResult::isNewFailure)) {
            throw new ValidationRefused(results, "The result fails validation, so nothing was changed.");
        }
        results.stream()
                .filter(result -> result.verdict() == ValidationResult.Verdict.OLD_FAILURE)
                .forEach(result -> copy.monitor().note(result.describe()));
        int uncovered = uncovered(changed).size();
        if (!changed.isEmpty()) {
            copy.monitor()
                    .note("Validated by: "
                            + (touched.isEmpty()
                                    ? "none"
                                    : touched.stream().map(Validator::name).collect(Collectors.joining(", ")))
                            + (uncovered == 0
                                    ? "."
                                    : ". No validator covers " + uncovered + " of the " + changed.size()
                                            + " changed paths."));
        }
    }

    private static boolean isOnlyATime(Step step) {
        return step instanceof Step.Adjust(Entry wanted, Found found)
                && !UncommittedChanges.differ(found.metadata(), wanted.metadata());
    }

    public CommandPlace place() {
        return place;
    }

    /** Those that apply to this tree on this system, by name. */
    public List<Validator> all() {
        return validators;
    }

    public List<Validator> touchedBy(Collection<TreePath> paths) {
        return validators.stream()
                .filter(one -> paths.stream().anyMatch(path -> one.covers(place.bootedRoot(), path)))
                .toList();
    }

    /** The paths that no {@code validate} command is there for. */
    public List<TreePath> uncovered(Collection<TreePath> paths) {
        List<Validator> checking = checking(validators);
        return paths.stream()
                .filter(path -> checking.stream().noneMatch(one -> one.covers(place.bootedRoot(), path)))
                .toList();
    }

    private static List<Validator> checking(List<Validator> validators) {
        return validators.stream().filter(one -> !one.checks().isEmpty()).toList();
    }

    /** Runs validators on the tree as it is. {@link ValidationResult#since} compares two such runs. */
    public List<ValidationResult> ofTree(List<Validator> chosen) {
        return place.needsChroot()
                ? ofCandidate(chosen, List.of(), (paths, receiver) -> {})
                : checking(chosen).stream()
                        .map(one -> ValidationResult.of(one, place, place::run))
                        .toList();
    }

    /** Runs validators on the tree as the steps would leave it. It fails where no private mount can be had. */
    public List<ValidationResult> ofCandidate(List<Validator> chosen, Collection<Step> steps, ContentSource texts) {
        if (checking(chosen).isEmpty()) {
            return List.of();
        }
        try (Disk disk = copy.openDisk();
                CandidateTree candidate = new CandidateTree(place, disk, steps, texts)) {
            return checking(chosen).stream().map(candidate::validate).toList();
        }
    }

    /** Runs validators on the tree, and those that fail on the committed state too, to tell which failures are old. */
    public List<ValidationResult> ofChanges(List<Validator> chosen, UncommittedChanges changes) {
        return compared(chosen, ofTree(chosen), failed -> {
            // Without the old text of a secret, the committed state of its validator is not known.
            List<Validator> comparable = new ArrayList<>(failed);
            comparable.removeAll(touchedBy(changes.changedSecrets()));
            try {
                Collection<Step> back = changes.stepsBack(
                        path -> comparable.stream().anyMatch(one -> one.covers(place.bootedRoot(), path)));
                return back.isEmpty() ? ofTree(comparable) : ofCandidate(comparable, back, changes.oldTexts());
            } catch (Failure e) {
                copy.monitor()
                        .note("WARNING: It is not known whether the committed state fails too. " + e.getMessage());
                return List.of();
            }
        });
    }

    private static List<ValidationResult> compared(
            List<Validator> chosen,
            List<ValidationResult> results,
            Function<List<Validator>, List<ValidationResult>> ofEarlierState) {
        Map<String, ValidationResult> byName = new LinkedHashMap<>();
        results.forEach(result -> byName.put(result.validator(), result));
        List<Validator> failed = checking(chosen).stream()
                .filter(one -> requireNonNull(byName.get(one.name())).verdict() == ValidationResult.Verdict.FAILED)
                .toList();
        if (!failed.isEmpty()) {
            ofEarlierState
                    .apply(failed)
                    .forEach(earlier ->
                            byName.computeIfPresent(earlier.validator(), (name, result) -> result.since(earlier)));
        }
        return List.copyOf(byName.values());
    }
}

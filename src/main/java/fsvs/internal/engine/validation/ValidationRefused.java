package fsvs.internal.engine.validation;

import fsvs.internal.system.services.ValidationResult;
import fsvs.tree.Failure;
import java.util.List;
import java.util.stream.Collectors;

/** A validator has found a new failure, so nothing was changed. The exit status is 1, not that of an error. */
public final class ValidationRefused extends Failure {
    private static final long serialVersionUID = 1L;

    /** @param consequence the last line, which says what was not done */
    public ValidationRefused(List<ValidationResult> results, String consequence) {
        super(results.stream()
                        .filter(ValidationResult::isNewFailure)
                        .map(result -> result.describe() + "\n")
                        .collect(Collectors.joining())
                + consequence);
    }
}

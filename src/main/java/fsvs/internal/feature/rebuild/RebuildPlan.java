package fsvs.internal.feature.rebuild;

import fsvs.internal.feature.rebuild.plan.FileDecision;
import fsvs.internal.feature.rebuild.plan.PackagePlan;
import fsvs.internal.system.accounts.AccountMerge;
import fsvs.internal.system.accounts.LoginAccount;
import fsvs.internal.system.installers.WantedPackage;
import fsvs.tree.TreePath;
import java.util.List;

/**
 * What a rebuild would do to the machine as it is now.
 *
 * @param homes the users whose home directories are missing
 * @param installs the packages that are missing
 * @param absent the secrets and purged paths that the history cannot give
 * @param copiedSecrets for a clone, those that it shares with the old machine
 */
public record RebuildPlan(
        long revision,
        AccountMerge accounts,
        List<LoginAccount> homes,
        PackagePlan packages,
        List<WantedPackage> installs,
        List<FileDecision> files,
        List<Leftover> absent,
        List<TreePath> copiedSecrets,
        List<String> notes) {}

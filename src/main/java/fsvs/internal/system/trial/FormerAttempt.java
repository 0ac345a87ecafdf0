package fsvs.internal.system.trial;

import fsvs.spool.Decoder;
import fsvs.spool.Encoder;
import fsvs.tree.Entry;
import java.util.List;

/**
 * What the last trial that was taken back had tried, for {@code try --again}.
 *
 * @param trial the id of that trial
 * @param save the name of the folder in {@code saved/} that holds its texts
 * @param told whether a person has been told that it went back
 */
public record FormerAttempt(
        String trial, List<Trial.TriedChange> changes, List<Entry> directories, String save, boolean told) {
    Encoder encode() {
        return new Encoder()
                .text(trial)
                .list(changes, (out, change) -> change.encode(out))
                .list(directories, Encoder::entry)
                .text(save)
                .flag(told);
    }

    static FormerAttempt decode(Decoder in) {
        return new FormerAttempt(
                in.text(), in.list(Trial.TriedChange::decode), in.list(Decoder::entry), in.text(), in.flag());
    }

    public FormerAttempt asTold() {
        return new FormerAttempt(trial, changes, directories, save, true);
    }
}

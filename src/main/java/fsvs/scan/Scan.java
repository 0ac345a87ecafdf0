package fsvs.scan;

import fsvs.spool.Tracked;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;

/**
 * The result of a scan.
 *
 * @param changes in path order
 * @param refreshed records that turned out clean, with stamps that will spare the next scan the reading
 * @param listed how many names each directory that was looked into holds
 * @param withheld new entries that are left out as secrets
 * @param problems entries that could not be read; nothing in them is reported as changed
 */
public record Scan(
        NavigableMap<TreePath, Change> changes,
        List<Tracked> refreshed,
        Map<TreePath, Integer> listed,
        List<TreePath> withheld,
        List<String> problems) {}

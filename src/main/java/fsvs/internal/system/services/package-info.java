/**
 * The programs that read a tree's files: the validators that ask them to judge the tree or a candidate for it, and
 * the reloads that make them use it.
 * It is internal: its public types may change in any release.
 */
@NullMarked
package fsvs.internal.system.services;

import org.jspecify.annotations.NullMarked;

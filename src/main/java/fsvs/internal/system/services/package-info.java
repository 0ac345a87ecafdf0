/**
 * The programs that read a tree's files: the validators that ask them to judge the tree or a candidate for it, and
 * the reloads that make them use it.
 */
@NullMarked
package fsvs.internal.system.services;

import org.jspecify.annotations.NullMarked;
